// PNG's row filters against their definition, and our deflate encoder against zlib.
#include <zlib.h>

#include <random>

#include "io/image/png/deflate_band.h"
#include "io/image/png/deflate_quick.h"
#include "io/image/png/png_filter.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using Octets = std::vector<std::uint8_t>;

Octets random_octets(std::size_t size, unsigned levels, std::mt19937& random) {
  Octets bytes(size);
  for (std::uint8_t& byte : bytes) byte = std::uint8_t(random() % levels);
  return bytes;
}

int defined_prediction(int filter, int left, int up, int corner) {
  const auto miss = [&](int neighbour) { return std::abs(left + up - corner - neighbour); };
  const int predictions[] = {0, left, up, (left + up) / 2, std::ranges::min({left, up, corner}, {}, miss)};
  return predictions[filter];
}

/// Every row of `pixels` but the first, each with a random filter.
Octets filter_by_definition(const Octets& pixels, std::size_t size, std::size_t step, std::mt19937& random) {
  Octets filtered;
  for (std::size_t row = size; row < pixels.size(); row += size) {
    const int filter = int(random() % 5);
    filtered.push_back(std::uint8_t(filter));
    for (std::size_t at = row; at < row + size; ++at) {
      const int left = at < row + step ? 0 : pixels[at - step];
      const int corner = at < row + step ? 0 : pixels[at - size - step];
      filtered.push_back(std::uint8_t(pixels[at] - defined_prediction(filter, left, pixels[at - size], corner)));
    }
  }
  return filtered;
}

/// The bytes of a raw deflate stream, of which there may be up to `size` + 1.
Octets inflate_with_zlib(std::string packed, std::size_t size) {
  Octets bytes(size + 1);
  z_stream stream{};
  EXPECT_EQ(inflateInit2(&stream, -MAX_WBITS), Z_OK);
  stream.next_in = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_in = uInt(packed.size());
  stream.next_out = bytes.data();
  stream.avail_out = uInt(bytes.size());
  EXPECT_EQ(inflate(&stream, Z_FINISH), Z_STREAM_END);
  bytes.resize(stream.total_out);
  inflateEnd(&stream);
  return bytes;
}

Octets periodic_octets(std::size_t size, std::size_t period, std::mt19937& random) {
  Octets bytes = random_octets(size, 256, random);
  for (std::size_t at = period; at < size; ++at) bytes[at] = bytes[at - period];
  return bytes;
}

TEST(PngCoding, UndoesMixedFiltersAroundTileEdges) {
  std::mt19937 random(1);
  for (const std::size_t step : {1, 2, 3, 4, 6, 8}) {
    for (const std::size_t width : {1, 2, 15, 16, 17, 50}) {
      for (const std::size_t height : {1, 2, 15, 16, 17, 40}) {
        const std::size_t size = width * step;
        const Octets pixels = random_octets((height + 1) * size, random() % 2 == 0 ? 4 : 256, random);
        Octets back = pixels;
        std::ranges::fill(std::span(back).subspan(size), 99);
        const Octets filtered = filter_by_definition(pixels, size, step, random);
        ASSERT_EQ(unfilter_png_rows(filtered, back.data(), size, step, &back[size]), height);
        ASSERT_EQ(back, pixels) << width << " by " << height << " pixels of " << step << " bytes";
      }
    }
  }
}

TEST(PngCoding, StopsAtAnUnknownFilter) {
  const Octets filtered{4, 10, 4, 10, 5, 10, 4, 10};
  Octets pixels(5);
  EXPECT_EQ(unfilter_png_rows(filtered, pixels.data(), 1, 1, &pixels[1]), 2);
  EXPECT_EQ(pixels, (Octets{0, 10, 20, 0, 0}));
}

TEST(PngCoding, QuickDeflateReadsBackAroundBlockEdges) {
  std::mt19937 random(2);
  for (const std::size_t size : {0, 1, 7, 8, 9, 259, 32767, 32768, 32769, 32776, 170000}) {
    for (const unsigned levels : {1, 2, 3, 256}) {
      const Octets bytes = random_octets(size, levels, random);
      EXPECT_TRUE(inflate_with_zlib(deflate_quick(bytes, true), size) == bytes) << size << " of " << levels;
    }
  }
}

TEST(PngCoding, QuickDeflateKeepsRepeatsWithinItsWindow) {
  std::mt19937 random(3);
  for (const std::size_t period : {2, 3, 5, 257, 4097, 24577, 32767, 32768, 32769, 65536}) {
    Octets bytes = periodic_octets(140000, period, random);
    for (std::size_t at = 0; at < bytes.size(); at += 32768) {  // Near repeats keep the search going.
      std::copy_n(&bytes[at], 2000, &bytes[at + 2000]);
    }
    const std::string packed = deflate_quick(bytes, true);
    EXPECT_TRUE(inflate_with_zlib(packed, bytes.size()) == bytes) << period;
    EXPECT_LT(packed.size(), 20000 + 4 * period) << period;
  }
}

TEST(PngCoding, DefaultIsNearTheFullSearchInSize) {
  std::mt19937 random(4);
  constexpr std::size_t kSize = 150000;
  Octets equal_channels = random_octets(kSize, 32, random);
  for (std::size_t at = 0; at < kSize; ++at) equal_channels[at] = equal_channels[at - at % 3];
  for (const Octets& bytes : {equal_channels, random_octets(kSize, 5, random), periodic_octets(kSize, 12000, random)}) {
    EXPECT_LT(double(deflate_band(bytes, {}, true).size()), 1.1 * double(deflate_band(bytes, 5, true).size()));
  }
}

}  // namespace
}  // namespace sigmill::test
