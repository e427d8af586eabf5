// Makes the masks of a TIFF's pages from their NaNs, as GDAL does: a deflated image of one bit, in which 0 hides. The
// strips wait in a scratch file, so that the pages' own pixels lie end to end.
#pragma once

#include <map>

#include "io/data/file.h"
#include "io/data/header.h"
#include "io/image/metadata/tiff_directory.h"

namespace sigmill {

/// A directory that is still to be written, with the places of its strips.
struct StripDirectory {
  TagTree tags;
  std::vector<std::uint64_t> offsets;
  std::vector<std::uint64_t> sizes;
};

class TiffMaskWriter {
 public:
  /// Begins the mask of a later page, whose rows come as `source` and are stored as `written`.
  void start(std::size_t page, const Layout& source, const Layout& written, const ImageMetadata& metadata);

  void take(std::span<const std::byte> rows);

  /// After the last page. It makes the directories' offsets those of `file`.
  void append_to(OutputFile& file);

  /// By the number of their page.
  const std::map<std::size_t, StripDirectory>& directories() const { return directories_; }

 private:
  template <class T>
  void add_row(const std::byte* row);
  void store_strip();

  std::map<std::size_t, StripDirectory> directories_;
  std::optional<OutputFile> strips_;

  Layout source_;
  std::size_t marks_ = 1;         // For each pixel.
  std::size_t gaps_to_hide_ = 1;  // The NaNs that hide a pixel of one mark.
  std::size_t row_bytes_ = 0;
  std::size_t strip_rows_ = 0;
  std::size_t rows_left_ = 0;
  std::vector<std::uint8_t> bits_;  // Of the strip under way.
};

}  // namespace sigmill
