#include "filters/rank/running_rank.h"

#include <sigmill/filters/median.h>

#include <set>

#include "filters/rank/rank_set.h"
#include "rank_oracle.h"

namespace sigmill::test {
namespace {

using testing::HasSubstr;

template <class T>
std::vector<T> running_result(const std::vector<T>& in, std::size_t size, const RunningMedianOptions& options,
                              const Executor& executor = {}) {
  std::vector<T> out(in.size());
  RunningMedian<T>(size, options).apply(in, out, executor);
  return out;
}

template <class T>
void expect_running_equals_sort(const std::vector<T>& in, std::size_t size, const RunningMedianOptions& options = {}) {
  const RankWindow window = {
      .width = size, .percentile = options.percentile, .nan = options.nan, .trailing = options.trailing};
  const auto expected =
      filter_by_sorting<T>({in.data(), in.size() / options.channels, 1, options.channels}, window, options.border);
  for_each_simd_level(
      [&] { EXPECT_TRUE(same_bytes(running_result(in, size, options), expected)) << size << " on " << in.size(); });
}

/// For data too long to sort window by window: selection, which has its own tests against a sort, is the twin.
template <class T>
void expect_running_equals_selection(const std::vector<T>& in, const RankWindow& window, std::size_t channels = 1) {
  const std::size_t absent = window.trailing ? window.left() : 0;
  std::vector<T> expected(in.size() - (window.width - 1) * channels);
  RunningRank<T>(window, RankMethod::select).filter(in, channels, absent, expected);
  for_each_simd_level([&] {
    std::vector<T> actual(expected.size());
    RunningRank<T>(window).filter(in, channels, absent, actual);
    EXPECT_TRUE(same_bytes(actual, expected)) << window.width << " on " << in.size();
  });
}

template <class T>
class RunningMedianOf : public testing::Test {};
using RunningTypes = testing::Types<std::uint8_t, std::uint16_t, float, double>;
TYPED_TEST_SUITE(RunningMedianOf, RunningTypes, );

TYPED_TEST(RunningMedianOf, EqualsASortOfEachWindow) {
  std::mt19937_64 engine(sizeof(TypeParam));
  const auto up_to = [&](std::size_t most) { return 1 + engine() % most; };
  const double percentiles[] = {50, 50, 0, 100, 12.5, 90};
  for (int trial = 0; trial < kTextures * 4 * 3; ++trial) {
    SCOPED_TRACE(trial);
    const RunningMedianOptions options = {percentiles[engine() % std::size(percentiles)], Border(trial % 4),
                                          NanPolicy(trial % 3), engine() % 2 == 0, up_to(up_to(4))};
    const auto in = textured_values<TypeParam>(Texture(trial % kTextures), up_to(up_to(400)) * options.channels, trial);
    expect_running_equals_sort(in, up_to(up_to(up_to(400))), options);
  }
}

TYPED_TEST(RunningMedianOf, ShortWindowsTakeEveryLengthAroundAVector) {
  for (std::size_t size = 1; size <= 10; ++size) {
    for (std::size_t frames = 1; frames <= 70; ++frames) {
      const std::size_t channels = 1 + frames % 3 / 2;
      const auto in = textured_values<TypeParam>(Texture((frames + size) % kTextures), frames * channels, frames);
      expect_running_equals_sort(in, size, {.channels = channels});
    }
  }
}

TYPED_TEST(RunningMedianOf, PiecesAndStretchesJoinWithoutSeams) {
  for (int texture = 0; texture < kTextures; ++texture) {
    const auto in = textured_values<TypeParam>(Texture(texture), 4200, texture);
    for (const std::size_t width : {5, 12, 321}) {
      const RankWindow window = {.width = width, .nan = NanPolicy(texture % 2), .trailing = texture % 3 == 0};
      expect_running_equals_selection(in, window, 1 + texture % 2);
    }
  }
}

TYPED_TEST(RunningMedianOf, WindowsMayBeFarLongerThanTheData) {
  for (int border = 0; border < 4; ++border) {
    expect_running_equals_sort(random_values<TypeParam>(4, 1), 10'000, {.border = Border(border), .channels = 2});
  }
}

TEST(RunningMedianTest, OrdersValuesThatDifferOnlyInTheirLastBits) {
  std::vector<double> in = random_values<double>(3000, 2);
  for (std::size_t i = 0; i < in.size(); ++i)
    in[i] = i % 50 == 0 ? in[i] * 1e300 : 1 + in[i] * (i % 2 == 0 ? 1e-7 : 1e-14);
  expect_running_equals_selection(in, {1001});
  expect_running_equals_selection(std::vector<float>(in.begin() + 1, in.begin() + 50), {.width = 40, .trailing = true});
}

TEST(RunningMedianTest, KeepsTheBitsOfANanThatStays) {
  std::vector<float> in = random_values<float>(600, 3);
  in[7] = -std::nanf("5");
  for (const std::size_t size : {3, 20, 400}) expect_running_equals_sort(in, size);
}

TEST(RunningMedianTest, GivesTheSameBytesOnAnyExecutor) {
  const auto in = random_values<float>(140'000, 4);
  for (const std::size_t size : {5, 20, 1000}) {
    EXPECT_TRUE(same_bytes(running_result(in, size, {}, thread_executor(4)), running_result(in, size, {})));
  }
}

TEST(RunningMedianTest, MemoryFollowsTheWindowAndNotTheLength) {
  EXPECT_LT(RunningRank<double>({1001}).scratch_bytes(1'000'000'000, 2), std::size_t{8} << 20);
}

TEST(RankSet, FindsItsMembersAcrossAnyGap) {
  constexpr std::uint32_t kLimit = 64 * 64 * 64 * 3;
  rank::RankSet set(kLimit);
  std::set<std::uint32_t> twin;
  std::mt19937_64 engine(5);
  for (int step = 0; step < 3000; ++step) {
    const std::uint64_t dice = engine();
    const auto rank = static_cast<std::uint32_t>(dice % kLimit >> (dice >> 60));
    if (twin.insert(rank).second) set.insert(rank);
    const std::size_t k = engine() % twin.size();
    const std::uint32_t expected = *std::next(twin.begin(), k);
    ASSERT_EQ(set.member(k), expected);
    if (twin.size() < 40) continue;
    twin.erase(expected);
    set.erase(expected);
  }
}

TEST(PublicMedians, SelectOneRankOrSeveral) {
  const std::vector<std::uint16_t> values = {50, 10, 40, 20, 30};
  const std::vector<std::size_t> ranks = {4, 0};
  EXPECT_EQ(value_at_rank<std::uint16_t>(values, 2), 30);
  EXPECT_THAT(values_at_ranks<std::uint16_t>(values, ranks), testing::ElementsAre(50, 10));
  EXPECT_THAT(error_of([] { return value_at_rank<float>({}, 0); }), HasSubstr("no rank 0 among 0"));
}

TEST(PublicMedians, FilterAPartOfAnImage) {
  const auto pixels = textured_values<float>(Texture::gaps, 600, 6);
  const ImageView<const float> part = {pixels.data() + 2, 11, 20, 2, 30};
  std::vector<float> out(440);
  MedianFilter<float>(7, 4, {30, Border::mirror, NanPolicy::fill, MedianShape::disk})
      .apply(part, {out.data(), 11, 20, 2});
  EXPECT_TRUE(same_bytes(out, filter_by_sorting(part, {7, 4, WindowShape::disk, 30, NanPolicy::fill}, Border::mirror)));
}

TEST(PublicMedians, RefuseWrongArguments) {
  const auto plan_error = [](std::size_t size, const RunningMedianOptions& options) {
    return error_of([&] { return RunningMedian<float>(size, options); });
  };
  EXPECT_THAT(plan_error(0, {}), HasSubstr("at least 1"));
  EXPECT_THAT(plan_error(kMaxRankLength + 1, {}), HasSubstr("limit of 268435456"));
  EXPECT_THAT(plan_error(3, {.percentile = 101}), HasSubstr("0 to 100"));
  EXPECT_THAT(plan_error(3, {.channels = 0}), HasSubstr("1 channel"));
  EXPECT_THAT(error_of([] { return MedianFilter<float>(8192, 1); }), HasSubstr("limit of 8191"));

  std::vector<float> in(6);
  std::vector<float> out(6);
  EXPECT_THAT(error_of([&] { RunningMedian<float>(3).apply(in, {}); }), HasSubstr("make them equal"));
  EXPECT_THAT(error_of([&] { RunningMedian<float>(3).apply(in, in); }), HasSubstr("overlap"));
  EXPECT_THAT(error_of([&] { RunningMedian<float>(3, {.channels = 4}).apply(in, out); }), HasSubstr("whole frames"));
  EXPECT_THAT(error_of([&] { MedianFilter<float>(3, 3).apply({in.data(), 3, 2}, {out.data(), 2, 3}); }),
              HasSubstr("make them equal"));
  EXPECT_NO_THROW(RunningMedian<float>(3).apply({}, {}));
}

}  // namespace
}  // namespace sigmill::test
