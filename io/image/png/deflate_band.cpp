#include "io/image/png/deflate_band.h"

#include <libdeflate.h>
#include <zlib.h>

#include <algorithm>
#include <memory>

#include "filters/core/buffer.h"
#include "io/data/text.h"
#include "io/image/png/deflate_quick.h"

namespace sigmill {
namespace {

/// libdeflate's lowest level that stays within a few percent of zlib's default on photographs and on drawings.
constexpr int kDefaultDeflateLevel = 5;

/// A smaller band goes to libdeflate untried: its sample would say little.
constexpr std::size_t kLeastSampledBandBytes = std::size_t{32} << 10;
constexpr std::size_t kBandBytesPerSampleByte = 16;
constexpr std::size_t kDeflateSamplePieces = 4;

/// The full search pays if the quick one makes the sample this much larger, not counting its plainer code table.
constexpr double kWorthwhileGain = 1.1;
constexpr double kPlainTableBytes = 64;

/// On a sample that shrinks this much the full search is faster, and so a smaller gain is worth it.
constexpr double kSmoothRatio = 5;
constexpr double kWorthwhileSmoothGain = 1.02;

/// A band that shrinks this much is a drawing, whatever its sample showed, and gets the full search.
constexpr std::size_t kDrawingRatio = 10;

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

/// It does where a sample has many short repeats, as from few colours or from channels that are alike.
bool full_search_pays(std::span<const std::uint8_t> bytes) {
  const std::size_t part = bytes.size() / kDeflateSamplePieces;
  const std::size_t piece = part / kBandBytesPerSampleByte;
  Buffer<std::uint8_t> sample(piece * kDeflateSamplePieces);
  for (std::size_t index = 0; index < kDeflateSamplePieces; ++index) {
    std::copy_n(&bytes[index * part + part / 2], piece, &sample[index * piece]);
  }
  const double searched = double(deflate_matches(sample, kDefaultDeflateLevel, true).size());
  const double gain = searched * kSmoothRatio < double(sample.size()) ? kWorthwhileSmoothGain : kWorthwhileGain;
  return double(deflate_quick(sample, true).size()) > gain * searched + kPlainTableBytes;
}

}  // namespace

std::string deflate_band(std::span<const std::uint8_t> bytes, std::optional<int> level, bool last) {
  if (!level && bytes.size() >= kLeastSampledBandBytes && !full_search_pays(bytes)) {
    std::string packed = deflate_quick(bytes, last);
    if (packed.size() * kDrawingRatio > bytes.size()) return packed;
  }
  return deflate_matches(bytes, level.value_or(kDefaultDeflateLevel), last);
}

}  // namespace sigmill
