#include <cmath>

#include "filters/core/rows.h"
#include "filters/threshold/otsu.h"
#include "filters/threshold/sauvola.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

TEST(Otsu, CutsAfterTheLowerHeap) {
  EXPECT_EQ(otsu_bin(std::vector<std::uint64_t>{0, 5, 9, 4, 0, 0, 0, 3, 8}), 3);
  EXPECT_EQ(otsu_bin(std::vector<std::uint64_t>{0, 0, 7, 0}), 2);
}

TEST(Sauvola, EqualsItsDefinitionBesideHugeAndMissingValues) {
  constexpr std::size_t kWidth = 11, kHeight = 9, kChannels = 2;
  for (const SauvolaWindow window : {SauvolaWindow{1, 2, 0.2, 1}, {3, 4, 0.3, 2}, {25, 5, 0.2, 1}}) {
    std::vector<double> in = random_values<double>(kWidth * (kHeight + window.height - 1) * kChannels, window.width);
    in[4] = 1e30;
    in[51] = NAN;
    std::vector<double> levels(kWidth * kHeight * kChannels);
    sauvola_levels({in.data(), kWidth, kHeight + window.height - 1, kChannels}, window,
                   {levels.data(), kWidth, kHeight, kChannels});
    for (std::size_t at = 0; at < levels.size(); ++at) {
      std::vector<double> values;
      for (std::size_t tap = 0; tap < window.width * window.height; ++tap) {
        const auto x = std::int64_t(at / kChannels % kWidth + tap % window.width) - std::int64_t(window.width / 2);
        const std::size_t y = at / kChannels / kWidth + tap / window.width;
        const double value = in[(y * kWidth + *border_index(x, kWidth, Border::mirror)) * kChannels + at % kChannels];
        if (!std::isnan(value)) values.push_back(value);
      }
      double mean = 0, variance = 0;
      for (const double value : values) mean += value / double(values.size());
      for (const double value : values) variance += (value - mean) * (value - mean) / double(values.size());
      const double expected = mean * (1 + window.k * (std::sqrt(variance) / window.range - 1));
      ASSERT_NEAR(levels[at], expected, 1e-9 * std::max(std::abs(expected), 1.0)) << at;
    }
  }
}

}  // namespace
}  // namespace sigmill::test
