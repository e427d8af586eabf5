#include "io/image/deflate_band.h"

#include <libdeflate.h>
#include <zlib.h>

#include <memory>

#include "filters/core/buffer.h"
#include "io/data/text.h"
#include "io/image/deflate_runs.h"

namespace sigmill {
namespace {

/// libdeflate's lowest level that stays within a few percent of zlib's default on photographs and on drawings.
constexpr int kDefaultDeflateLevel = 5;

/// The sample is a little longer than deflate's window, so that it can show the furthest repeats.
constexpr std::size_t kDeflateSampleBytes = std::size_t{40} << 10;

/// Matches pay if runs alone make the sample this much larger.
constexpr double kWorthwhileGain = 1.04;

/// libdeflate makes only whole streams. This finds the last block, clears its "final" bit and adds an empty stored
/// block, which ends on a byte: the method of zlib's gzjoin.
void reopen_stream(std::string& packed) {
  z_stream stream{};
  if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_streamp)> owner(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_in = uInt(packed.size());
  constexpr int kAtBlockEnd = 128;
  constexpr int kInFinalBlock = 64;
  Buffer<Bytef> discarded(std::size_t{256} << 10);
  std::size_t block_start = 0;  // In bits.
  std::size_t position = 0;
  for (bool ended = false; !ended;) {
    stream.next_out = discarded.data();
    stream.avail_out = uInt(discarded.size());
    if (inflate(&stream, Z_BLOCK) != Z_OK) fail("internal fault: a compressed band does not read back");
    if ((stream.data_type & kAtBlockEnd) == 0) continue;
    block_start = std::exchange(position, 8 * stream.total_in - stream.data_type % 8);
    ended = (stream.data_type & kInFinalBlock) != 0;
  }
  packed[block_start / 8] = char(packed[block_start / 8] & ~(1 << block_start % 8));
  packed.resize(divide_up(position + 3, 8));  // The new block's header is three zero bits, and so is the padding.
  packed.append("\0\0\xff\xff", 4);
}

std::string deflate_matches(std::span<const std::uint8_t> bytes, int level, bool last) {
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(level), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  std::string packed(libdeflate_deflate_compress_bound(compressor.get(), bytes.size()), '\0');
  packed.resize(
      libdeflate_deflate_compress(compressor.get(), bytes.data(), bytes.size(), packed.data(), packed.size()));
  if (!last) reopen_stream(packed);
  return packed;
}

}  // namespace

std::string deflate_band(std::span<const std::uint8_t> bytes, std::optional<int> level, bool last) {
  if (!level && bytes.size() > 2 * kDeflateSampleBytes) {
    const std::span sample = bytes.subspan((bytes.size() - kDeflateSampleBytes) / 2, kDeflateSampleBytes);
    const double with_matches = double(deflate_matches(sample, kDefaultDeflateLevel, true).size());
    if (double(deflate_runs(sample, true).size()) < kWorthwhileGain * with_matches) return deflate_runs(bytes, last);
  }
  return deflate_matches(bytes, level.value_or(kDefaultDeflateLevel), last);
}

}  // namespace sigmill
