#include "tests/support/volumes.h"

namespace sigmill::test {
namespace {

template <class T>
void expect_defined_median(const Voxels<T>& in, VolumeSize window, const MedianFilterOptions& options) {
  const std::vector<T> expected =
      defined_percentile(in, window_offsets(window, options.shape), options.percentile, options.border, options.nan);
  for_each_simd_level([&] {
    Voxels<T> out(in.size, in.channels, 2);
    median_volume(in.in(), out.out(), window, options);
    EXPECT_EQ(first_difference(out.values, expected), -1)
        << "width " << in.size.width << ", window " << window.width << "x" << window.height << "x" << window.depth;
  });
}

template <class T>
class VolumeMedian : public ::testing::Test {};
using RankedTypes = ::testing::Types<std::uint8_t, std::uint16_t, float, double>;
TYPED_TEST_SUITE(VolumeMedian, RankedTypes);

TYPED_TEST(VolumeMedian, OfCubesIsRightAroundEveryVectorAndTileEdge) {
  std::size_t round = 0;
  for (const std::size_t width : {1, 2, 15, 16, 17, 33, 64, 65}) {
    const Voxels<TypeParam> in({width, 3 + round % 4, 3}, 1 + round % 3);
    for (const std::size_t side : {3, 5})
      expect_defined_median(in, {side, side, side}, {.border = kAllBorders[round % 4]});
    ++round;
  }
  expect_defined_median(Voxels<TypeParam>({1024 / sizeof(TypeParam) + 3, 3, 2}), {3, 3, 3}, {});
}

TYPED_TEST(VolumeMedian, TakesAnyBoxBallAndPercentile) {
  const Voxels<TypeParam> in({9, 19, 3});
  std::size_t round = 0;
  for (const VolumeSize window : {VolumeSize{1, 1, 5}, {4, 2, 2}, {2, 7, 3}, {5, 5, 5}, {6, 4, 4}}) {
    for (const MedianShape shape : {MedianShape::rectangle, MedianShape::disk}) {
      expect_defined_median(in, window, {double(round * 25 % 125), kAllBorders[round % 4], NanPolicy::omit, shape});
      ++round;
    }
  }
}

TYPED_TEST(VolumeMedian, SortsTilesForLargeWindows) {
  expect_defined_median(Voxels<TypeParam>({35, 2, 2}), {3, 28, 28}, {.border = Border::mirror});
  expect_defined_median(Voxels<TypeParam>({2, 34, 1}, 2), {25, 8, 25}, {30, Border::zero, {}, MedianShape::disk});
}

TEST(VolumeMedianOfFloats, KeepsEachRuleOnNan) {
  Voxels<float> in({40, 35, 2});
  for (const std::size_t at : {0, 41, 1399, 1400, 2799}) in.values[at] = at % 2 == 0 ? NAN : -NAN;
  std::fill_n(&in.values[1600], 200, NAN);
  in.values[700] = -INFINITY;
  for (const NanPolicy nan : {NanPolicy::omit, NanPolicy::fill, NanPolicy::propagate}) {
    expect_defined_median(in, {3, 3, 3}, {.nan = nan});
    expect_defined_median(in, {2, 3, 1}, {.nan = nan});
  }
}

TEST(VolumeMedianOfFloats, RanksMinusZeroBelowZero) {
  Voxels<float> in({3, 3, 3});
  for_each_simd_level([&] {
    for (const std::size_t negatives : {13, 14}) {
      for (std::size_t i = 0; i < 27; ++i) in.values[i * 5 % 27] = i < negatives ? -0.0F : 0.0F;
      Voxels<float> out(in.size);
      median_volume(in.in(), out.out(), {3, 3, 3});
      EXPECT_EQ(std::signbit(out.values[13]), negatives == 14);
    }
  });
}

TEST(VolumeArguments, AreCheckedBeforeAnyWork) {
  using ::testing::HasSubstr;
  Voxels<float> in({4, 4, 4});
  Voxels<float> out({4, 4, 3});
  EXPECT_THAT(error_of([&] { median_volume(in.in(), out.out(), {3, 3, 3}); }), HasSubstr("make them equal"));
  EXPECT_THAT(error_of([&] { median_volume(in.in(), in.out(), {3, 3, 3}); }), HasSubstr("overlap"));
  out = Voxels<float>(in.size);
  EXPECT_THAT(error_of([&] { median_volume(in.in(), out.out(), {3, 0, 3}); }), HasSubstr("at least 1"));
  EXPECT_THAT(error_of([&] { median_volume(in.in(), out.out(), {3, 999, 99}); }), HasSubstr("height x depth"));
  EXPECT_THAT(error_of([&] { mean_volume(in.in(), out.out(), {3, 3, SIZE_MAX}); }), HasSubstr("limit"));
  EXPECT_THAT(error_of([&] { gaussian_volume(in.in(), out.out(), {1, NAN, 1}); }), HasSubstr("sigma"));
}

}  // namespace
}  // namespace sigmill::test
