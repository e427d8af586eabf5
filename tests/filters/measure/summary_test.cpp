// Selection in passes, Kendall's tau and the summary, against sorting and loops over all pairs.
#include "filters/measure/summary.h"

#include <algorithm>

#include "filters/rank/pass_select.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsNan;

constexpr double kEndless = std::numeric_limits<double>::infinity();

ByteStore store_in(std::vector<std::byte>& bytes) {
  return {[&](std::uint64_t offset, std::span<const std::byte> piece) {
            bytes.resize(std::max<std::size_t>(bytes.size(), offset + piece.size()));
            std::ranges::copy(piece, &bytes[offset]);
          },
          [&](std::uint64_t offset, std::span<std::byte> piece) {
            std::copy_n(&bytes.at(offset), piece.size(), piece.begin());
          }};
}

/// Gives the passes that it took.
template <class T>
int expect_selects(std::vector<T> values, std::size_t cells) {
  const std::vector<std::uint64_t> ranks = {values.size() / 2, 0, values.size() - 1, values.size() / 2,
                                            values.size() / 7};
  PassSelection<T> selection(ranks, values.size(), std::ranges::min(values), std::ranges::max(values), cells);
  int passes = 0;
  for (; !selection.done(); ++passes, selection.end_pass()) selection.add(values);
  std::ranges::sort(values);
  for (const std::uint64_t rank : ranks) EXPECT_EQ(selection.at(rank), values[rank]) << rank << " in " << cells;
  return passes;
}

ChannelSummary summary_of(const std::vector<double>& values, const std::vector<double>& percentiles = {}) {
  const auto read = [&](std::int64_t first, std::span<double> to) {
    std::copy_n(&values[first], to.size(), to.begin());
  };
  return summarize<double>({.percentiles = percentiles, .rise = true, .trend = true}, std::ssize(values), read, {},
                           {})[0];
}

TEST(PassSelection, EqualsSortingInAnyMemory) {
  for (const std::size_t cells : {1, 100, 1000, 100000}) {
    expect_selects(random_values<std::uint8_t>(5000, 1), cells);
    expect_selects(random_values<std::uint16_t>(5000, 2), cells);
    expect_selects(random_values<float>(5000, 3), cells);
    std::vector<double> values = random_values<double>(5000, 4);
    std::fill_n(values.begin(), 3000, 0.1);
    values.insert(values.end(), {kEndless, -kEndless, 0.0, -0.0});
    expect_selects(values, cells);
    expect_selects<double>({0.0, -0.0, 1, -0.0}, cells);
    expect_selects<float>({-0.0F, 0.0F, -1, 0.0F}, cells);
  }
}

TEST(PassSelection, MassiveTiesTakeFewPasses) {
  std::vector<double> values(300000, 0.1);
  values[5] = -1e300;
  values[6] = 1e300;
  EXPECT_LE(expect_selects(values, 1 << 18), 4);
  EXPECT_EQ(expect_selects(random_values<std::uint16_t>(300000, 1), 1 << 16), 1);
}

TEST(Trend, EqualsTheLoopOverAllPairsWhereverRunsEnd) {
  for (const std::size_t count : {2, 3, 63, 64, 65, 300}) {
    std::vector<float> values = random_values<float>(count, count);
    for (float& value : values) value = std::round(value * 9);
    double score = 0, untied = 0, pairs = 0;
    for (std::size_t j = 0; j < count; ++j) {
      for (std::size_t i = 0; i < j; ++i, ++pairs) {
        if (values[i] == values[j]) continue;
        ++untied;
        score += values[i] < values[j] ? 1 : -1;
      }
    }
    for (const std::size_t run : {1, 2, 7, 16, 64, 1000}) {
      std::vector<std::byte> bytes;
      const ByteStore store = store_in(bytes);
      Trend<float> trend(run, store);
      trend.add(values);
      EXPECT_DOUBLE_EQ(trend.finish(), score / std::sqrt(pairs * untied)) << count << " in runs of " << run;
      EXPECT_EQ(bytes.size(), count <= run ? 0 : 2 * count * sizeof(float));
    }
  }
}

TEST(Summary, AnOffsetOrAScaleCostsNoDigits) {
  for (const auto& [offset, step] : {std::pair{1e15, 1.0}, {0.0, 0x1p1022}, {0.0, 0x1p-1000}}) {
    std::vector<double> values(100000);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = offset + step * static_cast<double>(i % 4);
    const ChannelSummary summary = summary_of(values);
    EXPECT_DOUBLE_EQ(summary.mean, offset + 1.5 * step);
    EXPECT_DOUBLE_EQ(summary.median, offset + 1.5 * step);
    EXPECT_DOUBLE_EQ(summary.deviation, std::sqrt(1.25) * step);
  }
  EXPECT_EQ(summary_of(std::vector<double>(1001, 0.1)).deviation, 0);
}

TEST(Summary, InfinityIsAValueAndNanIsNone) {
  const ChannelSummary summary = summary_of({NAN, 3, 1, NAN, kEndless, 1}, {0, 50, 90, 100});
  EXPECT_EQ(summary.count, 4);
  EXPECT_EQ(summary.missing, 2);
  EXPECT_EQ(summary.mean, kEndless);
  EXPECT_THAT(summary.deviation, IsNan());
  EXPECT_THAT(summary.percentiles, ElementsAre(1, 2, kEndless, kEndless));
  EXPECT_EQ(std::tie(summary.rise.size, summary.rise.from, summary.rise.to), std::tuple(kEndless, 2, 4));
  EXPECT_THAT(summary_of({-kEndless, kEndless}).mean, IsNan());
  EXPECT_THAT(summary_of({NAN}, {5}).percentiles, ElementsAre(IsNan()));
  EXPECT_EQ(summary_of({}).rise.to, -1);
  EXPECT_THAT(summary_of({2, 2}).tau, IsNan());
  EXPECT_EQ(summary_of({9, 5, 4, 0}).rise.size, -1);
}

}  // namespace
}  // namespace sigmill::test
