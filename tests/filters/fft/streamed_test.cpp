// Batches so large that their rows are streamed to memory must equal the same rows one by one.
#include <sigmill/filters/fft.h>

#include "filters/core/stream_copy.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

TEST(Streaming, CopiesEveryLengthToEveryAlignment) {
  const std::vector<float> values = random_values<float>(80, 1);
  const std::span<const std::byte> from = std::as_bytes(std::span(values));
  for_each_simd_level([&] {
    for (std::size_t offset = 0; offset < 70; ++offset) {
      for (const std::size_t size : {0, 1, 63, 64, 65, 128, 300}) {
        std::vector<std::byte> copy(400);
        std::vector<std::byte> expected = copy;
        std::copy_n(from.data(), size, &expected[offset]);
        stream_copy(from.first(size), &copy[offset]);
        finish_streaming();
        ASSERT_EQ(copy, expected);
      }
    }
  });
}

TEST(Streaming, ALargeBatchEqualsItsFrames) {
  constexpr std::size_t kSize = 1024;
  constexpr std::size_t kFrames = 8200;
  const RealFft<float> transform(kSize);
  const std::vector<float> samples = random_values<float>(kSize * kFrames, 2);
  std::vector<std::complex<float>> bins(transform.bins() * kFrames);
  std::vector<float> back(samples.size());
  transform.forward(samples, bins);
  transform.inverse(bins, back);
  std::vector<std::complex<float>> own_bins(transform.bins());
  std::vector<float> own_back(kSize);
  for (std::size_t frame = 0; frame < kFrames; frame += 911) {
    transform.forward(std::span(samples).subspan(frame * kSize, kSize), own_bins);
    transform.inverse(own_bins, own_back);
    ASSERT_TRUE(std::equal(own_bins.begin(), own_bins.end(), &bins[frame * own_bins.size()])) << frame;
    ASSERT_TRUE(std::equal(own_back.begin(), own_back.end(), &back[frame * kSize])) << frame;
  }
}

}  // namespace
}  // namespace sigmill::test
