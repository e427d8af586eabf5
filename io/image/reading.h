// What the image readers share: the header of a page, the size of a chunk and the guards against lying files.
#pragma once

#include <algorithm>

#include "io/data/damage.h"
#include "io/data/file.h"
#include "io/data/stream.h"
#include "io/data/text.h"

namespace sigmill {

inline constexpr std::string_view kCutShort = "the file is cut short; copy it again";

inline constexpr std::size_t kReadBufferBytes = std::size_t{64} << 10;

/// Deflate's best case: 258 bytes for two bits.
inline constexpr double kMaxDeflateRatio = 1032;

/// The header of an image of 8 or 16 bits, without alpha.
inline Header image_header(std::string format, std::size_t width, std::size_t height, std::size_t channels, int bits) {
  if (std::max(width, height) > kMaxImageSide) {
    fail("the image is {} x {} pixels, and the limit for a side is {}", width, height, kMaxImageSide);
  }
  if (channels > kMaxChannels) fail("the image has {} channels, and the limit is {}", channels, kMaxChannels);
  Header header;
  header.format = std::move(format);
  header.layout.kind = Kind::image;
  header.layout.width = width;
  header.layout.length = height;
  header.layout.channels = channels;
  header.layout.type = bits > 8 ? SampleType::u16 : SampleType::u8;
  header.layout.depth = bits > 8 ? Depth::u16 : Depth::u8;
  return header;
}

/// The rows of the chunk that starts at `row`.
inline std::size_t rows_in_chunk(const Layout& layout, std::size_t row) {
  return std::min<std::size_t>(std::max<std::size_t>(kChunkBytes / layout.row_bytes(), 1), *layout.length - row);
}

/// Refuses a size that needs more bytes than the file has, even at the best that its compression can do.
inline void require_file_bytes(const Layout& layout, double fewest_bytes, const InputFile& file) {
  if (fewest_bytes <= double(*file.size())) return;
  throw Damage(fmt::format(
      "the header claims {} x {} pixels, which {} cannot hold: the file is cut short or damaged; copy it again",
      layout.width, *layout.length, describe_bytes(double(*file.size()))));
}

/// Declares what the reader holds beyond a chunk, or refuses it. `what` is the part that must be read in one piece.
inline void claim_reader_bytes(Header& header, double bytes, std::string_view what, const ReadOptions& options) {
  const double needed = bytes + double(header.layout.row_bytes());
  if (needed >= double(options.max_bytes)) {
    fail("reading {} of this {} x {} image takes {}, and the memory limit is {}; raise --max-memory", what,
         header.layout.width, *header.layout.length, describe_bytes(needed), describe_bytes(double(options.max_bytes)));
  }
  header.reader_bytes = static_cast<std::uint64_t>(bytes);
}

/// Up to `count` bytes from `offset`.
inline std::string read_text_at(const InputFile& file, std::uint64_t offset, std::uint64_t count) {
  std::string bytes(std::min(count, *file.size() - std::min(offset, *file.size())), '\0');
  bytes.resize(file.read_at(offset, std::as_writable_bytes(std::span(bytes))));
  return bytes;
}

}  // namespace sigmill
