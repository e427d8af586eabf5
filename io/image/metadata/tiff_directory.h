// The directories of tags that TIFF files and EXIF blocks are made of. libtiff decodes pixels, but it can neither
// carry tags that it does not know nor read an EXIF block, so tags are read and written here as plain bytes.
#pragma once

#include <functional>
#include <span>

#include "io/image/metadata.h"

namespace sigmill {

struct TiffDirectory {
  std::vector<TiffTag> tags;
  std::uint64_t next = 0;     ///< The offset of the next directory, or 0.
  std::uint64_t next_at = 0;  ///< Where the file says so.

  const TiffTag* find(std::uint16_t id) const;
  std::optional<double> number(std::uint16_t id) const;  ///< The tag's first value.
  std::string bytes(std::uint16_t id) const;
  std::string text(std::uint16_t id) const;  ///< Without the closing zeros.

  /// These replace a tag of the same id. An empty value sets nothing.
  void set(TiffTag tag);
  void set_text(std::uint16_t id, const std::string& text);
  void set_integers(std::uint16_t id, std::uint16_t type, std::span<const std::uint64_t> values);
  void set_short(std::uint16_t id, std::uint64_t value);
  void set_long(std::uint16_t id, std::uint64_t value);
  void set_ratio(std::uint16_t id, double value);
  void drop(std::uint16_t id);
};

/// A page's directory, the two that hang from it, and the one that hangs from `exif`.
struct TagTree {
  TiffDirectory main;
  TiffDirectory exif;
  TiffDirectory gps;
  TiffDirectory interop;
};

class TiffParser {
 public:
  /// Gives `count` bytes from `offset`, or as many as there are.
  using Source = std::function<std::string(std::uint64_t offset, std::uint64_t count)>;

  TiffParser(Source source, std::uint64_t size);

  std::uint64_t first_offset() const { return first_offset_; }
  bool swapped() const { return swapped_; }

  /// Without `long_values`, it has only the tags that fit their entries. A value that passes the end of the file is
  /// Damage, unless there is a list for `lost` tags and this one has no say in what the samples are.
  TiffDirectory directory(std::uint64_t offset, bool long_values, std::vector<std::uint16_t>* lost = nullptr) const;
  TagTree tree(std::uint64_t offset, std::vector<std::uint16_t>* lost = nullptr) const;

 private:
  std::string exactly(std::uint64_t offset, std::uint64_t count) const;
  std::uint64_t integer(std::string_view bytes) const;

  Source source_;
  std::uint64_t size_;
  bool swapped_ = false;
  bool big_ = false;
  std::uint64_t first_offset_ = 0;
};

/// Lays out a chain of little-endian directories that will start at the even offset `origin`.
class TiffBuilder {
 public:
  TiffBuilder(std::uint64_t origin, bool big) : origin_(origin), big_(big) {}

  void add(TagTree tree);
  std::string file_header() const;
  const std::string& bytes() const { return bytes_; }

 private:
  /// Appends a directory and its long values, and returns its offset.
  std::uint64_t append(TiffDirectory& directory);

  std::uint64_t origin_;
  bool big_;
  std::string bytes_;
  std::uint64_t first_offset_ = 0;
  std::size_t last_link_ = 0;  // Where the latest directory's pointer to the next lies in bytes_.
};

}  // namespace sigmill
