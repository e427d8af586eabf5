// The filters over spans against their definitions. They have no vector code, so one SIMD level shows all.
#include "filters/spans/spans.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace sigmill {
namespace {

struct SpanCase {
  std::vector<std::int64_t> starts;
  std::vector<std::int64_t> stops;  // Empty for times.
  std::vector<double> values;
  std::int64_t size = 1;
  bool trailing = false;
  std::size_t first = 0;
  std::size_t count = 0;

  SpanWindows windows() const {
    return stops.empty() ? time_windows(starts, first, count, TimeSpan::of(size, trailing))
                         : interval_windows(starts, stops, first, count, size, trailing);
  }

  /// A value for each row in the window, or for each base.
  std::vector<double> window_of(std::size_t own) const {
    std::vector<double> inside;
    const auto reach = static_cast<std::size_t>(8 * size + 64);
    for (std::size_t row = own - std::min(own, reach); row < std::min(values.size(), own + reach); ++row) {
      const std::int64_t away = starts[row] - starts[own];
      if (stops.empty() && (trailing ? away > -size && row <= own : 2 * away > -size && 2 * away <= size)) {
        inside.push_back(values[row]);
      }
      for (std::int64_t base = starts[row]; !stops.empty() && base < stops[row]; ++base) {
        const std::int64_t twice = 2 * base + 1 - starts[own] - stops[own];
        const bool behind = base < stops[own] && base >= stops[own] - size;
        if (trailing ? behind : twice >= -size && twice < size) inside.push_back(values[row]);
      }
    }
    return inside;
  }
};

SpanCase random_case(unsigned seed) {
  std::mt19937 random(seed);
  const auto below = [&](std::int64_t limit) { return static_cast<std::int64_t>(random() % limit); };
  SpanCase made{.size = 1 + below(seed % 3 == 0 ? 150 : 12), .trailing = seed % 2 == 0};
  const bool intervals = seed % 5 < 2;
  const std::size_t rows = seed % 31 == 7 || seed == 10 ? 5000 : 1 + below(200);
  for (std::int64_t place = below(9) - 4; made.values.size() < rows;) {
    made.starts.push_back(place += below(20) == 0 ? below(60) : below(intervals ? 2 : 4));
    if (intervals) made.stops.push_back(place += 1 + below(7));
    const double odd[] = {NAN, NAN, NAN, NAN, 1e20, -0.0, INFINITY, -INFINITY};
    const double usual = seed % 7 == 0   ? 1 + 1e-15 * static_cast<double>(below(99))
                         : seed % 7 == 1 ? static_cast<double>(below(4))
                                         : std::normal_distribution()(random);
    made.values.push_back(seed % 4 != 3 && below(15) == 0 ? odd[below(seed % 4 == 0 ? 8 : 6)] : usual);
  }
  made.first = below(static_cast<std::int64_t>(rows) / 4 + 1);
  made.count = rows - made.first - below(static_cast<std::int64_t>(rows) / 4 + 1);
  return made;
}

/// Sorted, and empty if the policy makes the result missing.
std::vector<double> present_values(const SpanCase& of, std::size_t row, NanPolicy nan) {
  std::vector<double> inside = of.window_of(row);
  const bool gaps = std::erase_if(inside, [](double value) { return std::isnan(value); }) > 0;
  if ((gaps && nan == NanPolicy::propagate) || (std::isnan(of.values[row]) && nan == NanPolicy::omit)) return {};
  std::ranges::sort(inside);
  return inside;
}

bool same_value(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

TEST(Spans, MeansAndPercentilesEqualTheirDefinitions) {
  for (unsigned seed = 0; seed < 140; ++seed) {
    const SpanCase of = random_case(seed);
    const auto nan = static_cast<NanPolicy>(seed / 2 % 3);
    const double percentile = seed % 11 < 7 ? 50 : (seed % 11 - 7) * 100.0 / 3;
    std::vector<double> means(of.count);
    std::vector<double> ranked(of.count);
    span_mean(of.windows(), of.values, nan, means);
    span_percentile(of.windows(), of.values, percentile, nan, ranked);
    for (std::size_t at = 0; at < of.count; ++at) {
      const std::vector<double> inside = present_values(of, of.first + at, nan);
      if (inside.empty()) {
        ASSERT_TRUE(std::isnan(means[at]) && std::isnan(ranked[at])) << seed << " at " << at;
        continue;
      }
      const auto size = static_cast<double>(inside.size());
      const auto mean = static_cast<double>(std::accumulate(inside.begin(), inside.end(), 0.0L) / size);
      const double slack = inside.front() == inside.back() ? 0 : 1e-13 * std::max(-inside.front(), inside.back());
      const double wanted = slack == 0 ? inside.front() : mean;
      ASSERT_TRUE(same_value(means[at], wanted) || (std::isfinite(slack) && std::abs(means[at] - wanted) <= slack))
          << seed << " at " << at << ": " << means[at] << " for " << wanted;
      ASSERT_EQ(ranked[at], inside[std::min(static_cast<std::size_t>(size * percentile / 100), inside.size() - 1)])
          << seed << " at " << at;
    }
  }
}

TEST(Spans, TheHampelFilterEqualsItsDefinition) {
  for (unsigned seed = 0; seed < 70; ++seed) {
    const SpanCase of = random_case(seed);
    const double floor = seed % 3 * 0.5;
    std::vector<double> out(of.count);
    const SpikeCount counted = span_despike(of.windows(), of.values, 1.5, floor, out);
    SpikeCount spikes;
    for (std::size_t at = 0; at < of.count; ++at) {
      double wanted = of.values[of.first + at];
      if (std::vector<double> inside = present_values(of, of.first + at, NanPolicy::omit); !inside.empty()) {
        const double median = inside[inside.size() / 2];
        for (double& value : inside) value = value == median ? 0 : std::abs(value - median);
        std::ranges::sort(inside);
        const double deviation = inside[inside.size() / 2];
        if (std::abs(wanted - median) > std::max(floor, 1.5 * 1.4826 * deviation)) {
          wanted = median;
          ++spikes.all;
          spikes.without_spread += deviation == 0 ? 1 : 0;
        }
      }
      ASSERT_TRUE(same_value(out[at], wanted)) << seed << " at " << at;
    }
    EXPECT_EQ(counted.all, spikes.all);
    EXPECT_EQ(counted.without_spread, spikes.without_spread);
  }
}

TEST(Spans, AMeanOfTheLargestValuesDoesNotOverflow) {
  const SpanCase of{
      .starts = {0, 1, 2}, .values = {1.5e308, 1.7e308, -1.7e308}, .size = 2, .trailing = true, .count = 3};
  std::vector<double> out(3);
  span_mean(of.windows(), of.values, NanPolicy::omit, out);
  EXPECT_DOUBLE_EQ(out[1], 1.6e308);
  EXPECT_EQ(out[2], 0);
}

}  // namespace
}  // namespace sigmill
