#include "tests/support/volumes.h"

namespace sigmill::test {
namespace {

constexpr Morphology kOperations[] = {Morphology::erode, Morphology::dilate, Morphology::open, Morphology::close};

template <class T>
void expect_defined(Morphology operation, const Voxels<T>& in, VolumeSize window, const MorphologyOptions& options) {
  Voxels<T> expected = in;
  const auto pass = [&](bool highest) {
    expected.values = defined_percentile(expected, window_offsets(window, options.shape, highest ? -1 : 1),
                                         highest ? 100 : 0, options.border, options.nan);
  };
  pass(operation == Morphology::dilate || operation == Morphology::close);
  if (operation == Morphology::open || operation == Morphology::close) pass(operation == Morphology::open);
  for_each_simd_level([&] {
    Voxels<T> out(in.size, in.channels, 2);
    morph_volume(operation, in.in(), out.out(), window, options);
    EXPECT_EQ(first_difference(out.values, expected.values), -1)
        << "operation " << int(operation) << ", width " << in.size.width << ", window " << window.width << "x"
        << window.height << "x" << window.depth << ", shape " << int(options.shape);
  });
}

template <class T>
class Morphing : public ::testing::Test {};
using MorphedTypes = ::testing::Types<std::uint8_t, std::uint16_t, float, double>;
TYPED_TEST_SUITE(Morphing, MorphedTypes);

TYPED_TEST(Morphing, EqualsTheDefinitionForAnyWindow) {
  constexpr std::size_t kWidths[] = {1, 5, 17, 31, 33, 64, 65};
  std::size_t round = 0;
  for (const VolumeSize window : {VolumeSize{1, 1, 1},
                                  {7, 1, 1},
                                  {6, 1, 1},
                                  {1, 4, 1},
                                  {4, 6, 1},
                                  {9, 7, 1},
                                  {3, 3, 3},
                                  {4, 3, 2},
                                  {1, 1, 6},
                                  {5, 4, 5}}) {
    for (const Morphology operation : kOperations) {
      for (const MedianShape shape : {MedianShape::rectangle, MedianShape::disk}) {
        const Voxels<TypeParam> in({kWidths[round % 7], 2 + round % 3, window.depth > 1 ? 3U : 1U},
                                   round % 5 == 0 ? 3 : 1);
        expect_defined(operation, in, window, {shape, kAllBorders[round / 3 % 4]});
        ++round;
      }
    }
  }
}

TYPED_TEST(Morphing, IsRightFromTileToTileAndSlabToSlab) {
  expect_defined(Morphology::dilate, Voxels<TypeParam>({4096 / sizeof(TypeParam) + 9, 2, 1}), {5, 3, 1},
                 {MedianShape::disk});
  for (const Border border : kAllBorders)
    expect_defined(Morphology::close, Voxels<TypeParam>({5, 4, 14}), {2, 2, 2}, {.border = border});
}

TEST(MorphingFloats, KeepsEachRuleOnNan) {
  Voxels<float> in({20, 6, 3});
  std::fill_n(&in.values[100], 90, NAN);
  in.values[0] = -NAN;
  in.values[50] = INFINITY;
  in.values[300] = -INFINITY;
  for (const NanPolicy nan : {NanPolicy::omit, NanPolicy::fill, NanPolicy::propagate}) {
    for (const Morphology operation : kOperations) {
      expect_defined(operation, in, {4, 3, 1}, {.nan = nan});
      expect_defined(operation, in, {3, 2, 2}, {.nan = nan});
      expect_defined(operation, in, {3, 3, 3}, {.shape = MedianShape::disk, .nan = nan});
    }
  }
}

}  // namespace
}  // namespace sigmill::test
