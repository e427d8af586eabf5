#include "io/image/tiff/tiff_deflate.h"

#include <libdeflate.h>
#include <zlib.h>

#include "io/image/bytes.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

/// Slower than libdeflate, but it can pass over what does not fit.
bool inflate_past_padding(std::span<const std::byte> packed, std::span<std::byte> bytes) {
  z_stream stream{};
  if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, inflateEnd);
  Buffer<std::byte> padding(kReadBufferBytes);
  int status = Z_OK;
  while (status == Z_OK) {
    const std::span from = packed.subspan(stream.total_in);
    const std::span to = stream.total_out < bytes.size() ? bytes.subspan(stream.total_out) : padding.span();
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<std::byte*>(from.data()));
    stream.avail_in = uInt(std::min<std::size_t>(from.size(), UINT32_MAX));
    stream.next_out = reinterpret_cast<Bytef*>(to.data());
    stream.avail_out = uInt(std::min<std::size_t>(to.size(), UINT32_MAX));
    status = inflate(&stream, Z_NO_FLUSH);
  }
  return status == Z_STREAM_END && stream.total_out >= bytes.size();
}

/// Each word was stored as its difference from the one a pixel before.
template <class Word>
void add_up_row(std::span<std::byte> row, std::size_t channels) {
  for (std::size_t channel = 0; channel < channels; ++channel) {
    Word sum = 0;
    for (std::size_t at = channel * sizeof(Word); at < row.size(); at += channels * sizeof(Word)) {
      sum = static_cast<Word>(sum + load_unaligned<Word>(&row[at]));
      std::memcpy(&row[at], &sum, sizeof(Word));
    }
  }
}

/// A row of floats was stored as all their highest bytes, then all the next ones, and so on.
void join_float_bytes(std::span<std::byte> row, std::size_t sample_bytes, std::span<std::byte> scratch) {
  std::ranges::copy(row, scratch.begin());
  const std::size_t samples = row.size() / sample_bytes;
  for (std::size_t byte = 0; byte < sample_bytes; ++byte) {
    const std::byte* from = &scratch[(sample_bytes - 1 - byte) * samples];
    for (std::size_t sample = 0; sample < samples; ++sample) row[sample * sample_bytes + byte] = from[sample];
  }
}

}  // namespace

std::string_view inflate_tiff_block(std::span<const std::byte> packed, std::span<std::byte> bytes, bool padded) {
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> decompressor(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!decompressor) throw std::bad_alloc();
  const libdeflate_result result =
      libdeflate_zlib_decompress(decompressor.get(), packed.data(), packed.size(), bytes.data(), bytes.size(), nullptr);
  if (result == LIBDEFLATE_SUCCESS) return "";
  if (result == LIBDEFLATE_SHORT_OUTPUT) return "pixels are missing";
  if (result == LIBDEFLATE_INSUFFICIENT_SPACE && !padded) return "it has more pixels than its header claims";
  if (result == LIBDEFLATE_INSUFFICIENT_SPACE && inflate_past_padding(packed, bytes)) return "";
  return "its pixels do not inflate to their checksum";
}

void undo_tiff_predictor(const TiffPage& page, bool swapped, std::span<std::byte> rows) {
  const bool of_floats = page.predictor == PREDICTOR_FLOATINGPOINT;
  if (swapped && !of_floats) page.samples.swap_bytes(rows);
  if (page.predictor == PREDICTOR_NONE) return;
  const std::size_t row_bytes = page.block_row_bytes();
  const std::size_t sample_bytes = page.samples.bits / 8;
  const std::size_t word_bytes = of_floats ? 1 : sample_bytes;
  const auto add_up = word_bytes == 1   ? add_up_row<std::uint8_t>
                      : word_bytes == 2 ? add_up_row<std::uint16_t>
                      : word_bytes == 4 ? add_up_row<std::uint32_t>
                                        : add_up_row<std::uint64_t>;
  Buffer<std::byte> scratch(of_floats ? row_bytes : 0);
  for (std::size_t at = 0; at < rows.size(); at += row_bytes) {
    add_up(rows.subspan(at, row_bytes), page.block_channels());
    if (of_floats) join_float_bytes(rows.subspan(at, row_bytes), sample_bytes, scratch);
  }
}

}  // namespace sigmill
