// The streaming search for peaks, against loops over all pairs. tests/pipeline/cli compares it with a flood fill.
#include "filters/measure/peak_search.h"

#include <algorithm>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

std::vector<Peak> peaks_of(const PeakRules& rules, std::span<const double> values, std::size_t rows = 1) {
  PeakSearch search(rules);
  std::vector<Peak> all;
  while (!values.empty()) {
    const std::size_t count = std::min(values.size(), rows * rules.width * rules.channels);
    std::ranges::copy(search.add(values.first(count)), std::back_inserter(all));
    values = values.subspan(count);
  }
  std::ranges::copy(search.finish(), std::back_inserter(all));
  return all;
}

std::vector<double> digits_of(std::string_view text) {
  std::vector<double> values;
  for (const char digit : text) values.push_back(digit == '?' ? double{NAN} : digit - '0');
  return values;
}

TEST(PeakSearch, APlateauGivesItsMiddleUnlessItTouchesAnEndOrNan) {
  EXPECT_EQ(peaks_of({}, digits_of("90222201?105530788")), (std::vector<Peak>{{3, 0, 0, 2}, {11, 0, 0, 5}}));
}

TEST(PeakSearch, APlateauOfAnyShapeIsOnePeak) {
  // A U whose arms meet late, a shoulder of a diagonal, and a plateau that reaches the last row.
  const std::vector<double> image = digits_of(
      "0000000000"
      "0505030000"
      "0505003000"
      "0050000400"
      "0000070000"
      "0000070000");
  EXPECT_EQ(peaks_of({.image = true, .width = 10}, image), (std::vector<Peak>{{1, 2, 0, 5}, {3, 7, 0, 4}}));
}

TEST(PeakSearch, DistanceKeepsTheHigherAcrossBatches) {
  std::vector<double> values = random_values<double>(60000, 1);
  for (double& value : values) value = std::round(value * 20);
  for (PeakRules rules : {PeakRules{.channels = 2}, {.image = true, .width = 50}}) {
    std::vector<Peak> all = peaks_of(rules, values, values.size());
    ASSERT_GT(all.size(), kPeakBatch);
    std::ranges::sort(all, kHigherPeak);
    for (const std::int64_t distance : {7, 30, 5000}) {
      std::vector<Peak> kept;
      for (const Peak& peak : all) {
        const auto is_near = [&](const Peak& other) {
          return other.channel == peak.channel && std::abs(other.y - peak.y) < distance &&
                 squared_distance(peak, other) < distance * distance;
        };
        if (std::ranges::none_of(kept, is_near)) kept.push_back(peak);
      }
      std::ranges::sort(kept, kEarlierPeak);
      rules.distance = distance;
      EXPECT_EQ(peaks_of(rules, values), kept) << distance;
    }
  }
}

TEST(PeakSearch, HoldsFewPeaksOfALongStream) {
  PeakSearch search({.distance = 10});
  ClosestPeaks closest;
  for (int block = 0; block < 200; ++block) {
    for (const Peak& peak : search.add(random_values<double>(1000, block))) closest.add(peak);
    ASSERT_LT(search.held() + closest.held(), 3 * kPeakBatch);
  }
  EXPECT_EQ(squared_distance(closest.finish()->first, closest.finish()->second), 100);
}

TEST(ClosestPair, IsTheEarliestOfTheNearestPairs) {
  std::mt19937_64 engine(1);
  for (std::size_t count = 2; count < 200; ++count) {
    std::vector<Peak> peaks(count);
    const std::int64_t side = random_between(engine, 5, 300);
    for (Peak& peak : peaks) peak = {random_between(engine, 0, side), random_between(engine, 0, side)};
    std::ranges::sort(peaks, kEarlierPeak);
    PeakPair best{peaks[0], peaks[1]};
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t j = i + 1; j < count; ++j) {
        if (squared_distance(peaks[i], peaks[j]) < squared_distance(best.first, best.second))
          best = {peaks[i], peaks[j]};
      }
    }
    const PeakPair found = closest_pair(peaks).value();
    EXPECT_EQ(std::tie(found.first, found.second), std::tie(best.first, best.second)) << count;
  }
}

}  // namespace
}  // namespace sigmill::test
