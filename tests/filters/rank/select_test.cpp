#include "filters/rank/select.h"

#include <numeric>

#include "filters/rank/pivot_sample.h"
#include "rank_oracle.h"

namespace sigmill::test {
namespace {

template <class T>
class Select : public testing::Test {};
using SelectTypes = testing::Types<std::uint8_t, std::uint16_t, float, double>;
TYPED_TEST_SUITE(Select, SelectTypes, );

template <class T>
void expect_selection_equals_sort(const std::vector<T>& values, const std::vector<std::size_t>& ranks) {
  std::vector<T> sorted = values;
  std::sort(sorted.begin(), sorted.end(), [](T a, T b) { return ranks_before(a, b); });
  std::vector<T> expected(ranks.size());
  std::ranges::transform(ranks, expected.begin(), [&](std::size_t rank) { return sorted[rank]; });
  for_each_simd_level([&] {
    std::vector<T> alone(ranks.size());
    std::ranges::transform(ranks, alone.begin(), [&](std::size_t rank) { return select_rank<T>(values, rank); });
    EXPECT_TRUE(same_bytes(alone, expected)) << values.size() << " values";
    EXPECT_TRUE(same_bytes(select_ranks<T>(values, ranks), expected)) << values.size() << " values, ranks together";
  });
}

TYPED_TEST(Select, FindsEveryRankOfShortInputs) {
  for (std::size_t count = 1; count <= 100; ++count) {
    std::vector<std::size_t> ranks(count);
    std::iota(ranks.rbegin(), ranks.rend(), 0);
    for (int texture = 0; texture < kTextures; ++texture) {
      expect_selection_equals_sort(textured_values<TypeParam>(Texture(texture), count, count), ranks);
    }
  }
}

TYPED_TEST(Select, FindsRanksOfLongInputs) {
  for (const std::size_t count : {511, 512, 513, 767, 768, 8191, 8192, 30011}) {
    const std::vector<std::size_t> ranks = {count / 2, 0, count - 1, 1, count / 10, count / 2, count - 9, count / 3};
    for (int texture = 0; texture < kTextures; ++texture) {
      expect_selection_equals_sort(textured_values<TypeParam>(Texture(texture), count, count), ranks);
    }
  }
}

TEST(SelectOrder, PutsMinusZeroBeforeZeroAndNanOfEitherSignLast) {
  const std::vector<float> values = {-NAN, 0.0F, INFINITY, -0.0F, NAN, -INFINITY};
  const std::vector<std::size_t> ranks = {0, 1, 2, 3, 4, 5};
  EXPECT_TRUE(same_bytes(select_ranks<float>(values, ranks), {-INFINITY, -0.0F, 0.0F, INFINITY, NAN, -NAN}));
}

TEST(SelectOrder, RefusesARankThatIsNotThere) {
  EXPECT_THAT(error_of([] { select_rank<float>({}, 0); }), testing::HasSubstr("no rank 0 among 0 values"));
  const std::vector<double> values = {1, 2};
  const std::vector<std::size_t> ranks = {0, 2};
  EXPECT_THAT(error_of([&] { select_ranks<double>(values, ranks); }), testing::HasSubstr("no rank 2 among 2"));
}

TEST(SelectOrder, PercentilesFollowScipy) {
  EXPECT_EQ(percentile_rank(4, 50), 2U);
  EXPECT_EQ(percentile_rank(9, 0), 0U);
  EXPECT_EQ(percentile_rank(9, 33.3), 2U);
  EXPECT_EQ(percentile_rank(9, 100), 8U);
}

/// A permutation of 0 to count − 1 on which sampled pivots fail for `rounds` rounds: it follows the search for the
/// median, and puts the smallest values that are left wherever that will sample next.
std::vector<float> pivot_killer(std::size_t count, int rounds) {
  constexpr float kOpen = INFINITY;
  std::vector<float> values(count, kOpen);
  std::vector<std::uint32_t> left(count);
  std::iota(left.begin(), left.end(), 0);
  float next = 0;
  for (int round = 0; round < rounds; ++round) {
    const rank::PivotSample sample(left.size(), count / 2 - (count - left.size()));
    for (std::size_t i = 0; i <= sample.high(); ++i) values[left[sample.position(i)]] = next++;
    std::erase_if(left, [&](std::uint32_t index) { return values[index] != kOpen; });
  }
  std::shuffle(left.begin(), left.end(), std::mt19937_64(count));
  for (const std::uint32_t index : left) values[index] = next++;
  return values;
}

TEST(SelectWork, StaysLinearOnInputsBuiltToDefeatThePivot) {
  // Sampling alone would make two passes over most values in each of these rounds: more than 50 visits a value.
  constexpr int kRounds = 35;
  for (const std::size_t count : {10'000, 100'000, 1'000'000}) {
    const std::vector<float> values = pivot_killer(count, kRounds);
    for_each_simd_level([&] {
      SelectionWork work;
      const std::size_t middle = count / 2;
      EXPECT_EQ(select_rank<float>(values, middle, &work), static_cast<float>(middle));
      EXPECT_GE(work.fallbacks, 1U) << count;
      EXPECT_LT(work.visited, 16 * count) << count;
    });
  }
}

TEST(SelectWork, ReadsOrdinaryInputsLittleMoreThanOnce) {
  constexpr std::size_t kCount = 300'000;
  for (int texture = 0; texture < kTextures; ++texture) {
    SelectionWork work;
    select_rank<float>(textured_values<float>(Texture(texture), kCount, 1), kCount / 2, &work);
    EXPECT_GE(work.visited, kCount);
    EXPECT_LT(work.visited, kCount * 3 / 2) << "texture " << texture;
  }
}

}  // namespace
}  // namespace sigmill::test
