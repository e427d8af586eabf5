// Finds the masks among a TIFF's directories, and turns what they hide into NaN. As in GDAL, a mask has its page's
// size, at most 8 bits, and one sample or as many as the page; and 0 hides.
#pragma once

#include <map>

#include "io/data/file.h"
#include "io/data/stream.h"
#include "io/image/metadata/tiff_directory.h"

namespace sigmill {

/// `other` is a thumbnail, a slide's label, an overview or the mask of one.
enum class TiffRole { page, mask, other };

TiffRole role_of_directory(const TiffDirectory& tags);

struct MaskPlace {
  std::uint64_t offset = 0;
  std::int64_t pages_before = 0;
};

/// The offset of the mask of each page that has one.
std::map<std::int64_t, std::uint64_t> masks_of_pages(std::span<const MaskPlace> masks, std::int64_t pages);

struct MaskDirectory {
  std::shared_ptr<const InputFile> file;
  std::uint64_t offset = 0;
};

/// GDAL may keep the mask of the first page, which has these tags, in a file beside the TIFF. That is not one of the
/// job's inputs, so it always gets a notice.
std::optional<MaskDirectory> find_mask_file(const InputFile& tiff, const TiffDirectory& page, const Notify& notify);

class TiffMaskReader {
 public:
  /// `mask` reads the mask as its only page. Null, with a notice, if it does not fit the page that has these tags.
  static std::unique_ptr<TiffMaskReader> open(std::unique_ptr<Reader> mask, const TiffDirectory& page,
                                              const Notify& notify);

  TiffMaskReader(std::unique_ptr<Reader> mask, Header header) : mask_(std::move(mask)), header_(std::move(header)) {}

  Masking masking() const { return header_.layout.channels == 1 ? Masking::by_pixel : Masking::by_sample; }
  std::uint64_t held_bytes() const { return header_.reader_bytes + kChunkBytes; }

  /// Before the first rows.
  void skip(std::int64_t rows) { next_row_ = rows - mask_->skip(rows); }

  /// Takes the page's next rows, which are floats.
  void apply(Array& rows, std::optional<std::size_t> alpha);

 private:
  const std::uint8_t* take_row();

  std::unique_ptr<Reader> mask_;
  Header header_;
  Array rows_;
  std::size_t next_row_ = 0;  // Counted from the first of rows_.
};

}  // namespace sigmill
