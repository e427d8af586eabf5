// Statistics from a histogram of levels against those from several passes.
#include "filters/measure/level_summary.h"

#include <algorithm>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

template <class T>
void expect_same_summaries(const std::vector<T>& values, std::size_t channels, std::size_t piece_rows) {
  const SummaryRules rules{.channels = channels, .percentiles = {0, 12.5, 99.9, 100}, .rise = true};
  const auto read = [&](std::int64_t first, std::span<T> to) {
    std::copy_n(&values[first * channels], to.size(), to.begin());
  };
  const auto expected = summarize<T>(rules, static_cast<std::int64_t>(values.size() / channels), read, {}, {});
  LevelSummary levels(rules);
  for (std::size_t first = 0; first < values.size(); first += piece_rows * channels)
    levels.add(std::span(values).subspan(first, std::min(piece_rows * channels, values.size() - first)));
  const std::vector<ChannelSummary> found = levels.finish();
  ASSERT_EQ(found.size(), expected.size());
  for (std::size_t c = 0; c < channels; ++c) {
    const auto exact_parts = [](const ChannelSummary& s) {
      return std::tie(s.count, s.missing, s.min, s.max, s.median, s.percentiles, s.rise.from, s.rise.to);
    };
    EXPECT_EQ(exact_parts(found[c]), exact_parts(expected[c]));
    EXPECT_THAT(found[c].rise.size, testing::NanSensitiveDoubleEq(expected[c].rise.size));
    for (const auto part : {&ChannelSummary::mean, &ChannelSummary::deviation, &ChannelSummary::rms})
      EXPECT_NEAR(found[c].*part, expected[c].*part, 1e-12 * expected[c].rms);
  }
}

TEST(LevelSummary, EqualsTheSummaryInPassesHoweverTheRowsAreCut) {
  for (const std::size_t rows : {1, 2, 1365, 4097}) {
    const std::size_t channels = 1 + rows % 3;
    const auto levels = random_values<std::uint16_t>(rows * channels, rows);
    std::vector<float> sound(levels.size());
    std::ranges::transform(levels, sound.begin(), [](int level) { return static_cast<float>(level - 32768) / 32768; });
    expect_same_summaries(levels, channels, 7);
    expect_same_summaries(sound, channels, rows);
    expect_same_summaries(random_values<std::uint8_t>(rows * channels, rows), channels, 1);
  }
  expect_same_summaries<float>({1 - 0x1p-15F, 0, 0, -1}, 1, 3);
}

TEST(LevelSummary, RefusesAFloatThatIsNoLevel) {
  for (const float stray : {1.0F, -1.5F, 1e-9F, 0.1F, NAN}) {
    EXPECT_THAT(error_of([&] { LevelSummary({}).add<float>({&stray, 1}); }), testing::HasSubstr("between the levels"));
  }
}

}  // namespace
}  // namespace sigmill::test
