#include "filters/frames/frame_statistics.h"

#include <cmath>
#include <numeric>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using enum FrameStatistic;

double statistic_of(std::vector<double> values, FrameStatistic statistic) {
  if (values.empty()) return NAN;
  std::ranges::sort(values);
  const auto count = static_cast<double>(values.size());
  const double total = std::accumulate(values.begin(), values.end(), 0.0);
  double squares = 0;
  for (const double value : values) squares += std::pow(value - total / count, 2);
  const double middle = (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
  return std::array{
      middle, total / count, values.back(), values.front(), total, std::sqrt(squares / count)}[int(statistic)];
}

std::vector<double> clipped(std::vector<double> values, double sigmas) {
  std::erase_if(values, [](double value) { return std::isinf(value); });
  std::vector<double> left = values;
  double low = 0, high = 0;
  const auto is_out = [&](double value) { return value < low || value > high; };
  for (int round = 0; round < 5 && !left.empty(); ++round) {
    low = statistic_of(left, median) - sigmas * statistic_of(left, deviation);
    high = statistic_of(left, median) + sigmas * statistic_of(left, deviation);
    std::erase_if(left, is_out);
  }
  std::erase_if(values, is_out);
  return values;
}

template <class T>
void expect_as_defined(std::size_t frames, std::size_t samples) {
  std::vector<T> pile = random_values<T>(frames * samples, frames);
  if constexpr (std::is_floating_point_v<T>) {
    for (std::size_t at = 0; at < pile.size(); ++at)
      pile[at] = at % 13 == 0 ? NAN : at == 40 ? INFINITY : pile[at] * pile[at] * pile[at];
  }
  for (const double sigmas : {0.0, 1.7}) {
    for (const FrameStatistic statistic : {median, mean, max, min, sum, deviation}) {
      if (sigmas == 0 && statistic == median) continue;
      std::vector<double> expected(samples);
      for (std::size_t sample = 0; sample < samples; ++sample) {
        std::vector<double> values;
        for (std::size_t at = sample; at < pile.size(); at += samples) {
          if (!std::isnan(pile[at])) values.push_back(pile[at]);
        }
        expected[sample] = statistic_of(sigmas > 0 ? clipped(values, sigmas) : values, statistic);
      }
      for_each_simd_level([&] {
        std::vector<double> out(samples);
        sigmas > 0 ? reduce_clipped_frames<T>(pile, statistic, sigmas, out) : reduce_frames<T>(pile, statistic, out);
        EXPECT_THAT(out, testing::Pointwise(testing::NanSensitiveDoubleNear(1e-9), expected))
            << frames << " frames, " << int(statistic);
      });
    }
  }
}

TEST(FrameStatistics, EqualTheirDefinitions) {
  for (const std::size_t frames : {1, 2, 3, 7, 8, 9, 20, 33}) {
    expect_as_defined<std::uint8_t>(frames, 1);
    expect_as_defined<std::uint16_t>(frames, 32);
    expect_as_defined<float>(frames, 33);
    expect_as_defined<double>(frames, 31);
  }
}

}  // namespace
}  // namespace sigmill::test
