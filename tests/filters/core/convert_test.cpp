#include "filters/core/convert.h"

#include <cmath>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

template <class From, class To>
void expect_rounding_by_definition() {
  constexpr double kLow = std::numeric_limits<To>::min();
  constexpr double kHigh = std::numeric_limits<To>::max();
  for (std::size_t count = 0; count < 70; ++count) {
    std::vector<From> from = random_values<From>(count, count);
    for (From& value : from) value = std::round(value * From(kHigh * (count % 2 == 0 ? 2.1 : 0.9))) / 2;
    if (count > 20) from[count / 2] = NAN;
    if (count > 40) from[3] = From(kHigh + 1);
    std::vector<To> to(count);
    const Clipping clipping = round_samples<From, To>(from, to);
    std::uint64_t clipped = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const double level = std::isnan(from[i]) ? 0 : std::nearbyint(double{from[i]});
      clipped += level < kLow || level > kHigh;
      ASSERT_EQ(to[i], std::clamp(level, kLow, kHigh)) << from[i];
    }
    EXPECT_EQ(clipping.clipped, clipped);
    EXPECT_EQ(clipping.missing, count > 20 ? 1U : 0U);
  }
}

TEST(Convert, RoundsTiesToEvenClipsAndCounts) {
  for_each_simd_level([] {
    expect_rounding_by_definition<float, std::uint8_t>();
    expect_rounding_by_definition<float, std::uint16_t>();
    expect_rounding_by_definition<float, std::int16_t>();
    expect_rounding_by_definition<float, std::int32_t>();
    expect_rounding_by_definition<double, std::uint8_t>();
    expect_rounding_by_definition<double, std::uint16_t>();
    expect_rounding_by_definition<double, std::int16_t>();
    expect_rounding_by_definition<double, std::int32_t>();
  });
}

TEST(Convert, SixteenBitAudioSurvivesARoundTrip) {
  for_each_simd_level([] {
    const auto levels = random_values<std::int16_t>(1001, 1);
    std::vector<float> values(levels.size());
    std::vector<std::int16_t> back(levels.size());
    convert_samples<std::int16_t, float>(levels, values, 0x1p-15F);
    EXPECT_EQ(values[7], static_cast<float>(levels[7]) / 32768);
    EXPECT_EQ((round_samples<float, std::int16_t>(values, back, 32768).clipped), 0U);
    EXPECT_EQ(back, levels);
  });
}

}  // namespace
}  // namespace sigmill::test
