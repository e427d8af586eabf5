// The fast way through a PNG's pixels, for files whose rows need no expanding: ISA-L inflates them several times
// faster than the zlib that libpng calls. Every checksum is still checked.
#pragma once

#include <isa-l/igzip_lib.h>

#include <functional>
#include <vector>

#include "io/data/chunk.h"
#include "io/data/file.h"

namespace sigmill {

/// For the sign of it, as in "an unknown filter".
std::string describe_png_damage(std::string_view sign);

/// Its errors give a cause and no place.
class PngRows {
 public:
  /// Whether the fault with this message is harmless.
  using Excuse = std::function<bool(std::string_view message)>;

  /// `offset` is that of the first IDAT chunk. `excuse` is asked about each wrong CRC.
  PngRows(const InputFile& file, std::uint64_t offset, std::size_t row_bytes, Excuse excuse);

  void read(Array& rows);

  /// Checks the rest of the file.
  void finish();

  std::size_t rows_read() const { return rows_read_; }

 private:
  /// Fewer than asked for means the end of the pixels.
  std::size_t inflate(std::span<std::uint8_t> bytes);

  /// Refills input_ with the contents of IDAT chunks, and returns whether there were any.
  bool gather();

  /// Up to `count` bytes of the file from offset_, or nothing if there are not `least`.
  std::string_view take(std::size_t least, std::size_t count);

  const InputFile& file_;
  std::uint64_t offset_;
  Excuse excuse_;
  std::string window_;  // A part of the file.
  std::uint64_t window_offset_ = 0;
  std::string chunk_name_;  // Empty between chunks.
  std::size_t chunk_left_ = 0;
  std::uint32_t chunk_crc_ = 0;
  bool ended_ = false;  // IEND was read.

  std::string input_;
  inflate_state state_;
  std::vector<std::uint8_t> row_above_;
  std::size_t rows_read_ = 0;
};

}  // namespace sigmill
