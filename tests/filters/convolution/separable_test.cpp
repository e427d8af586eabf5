// The separable filters of the public ImageFilter against two plain passes, around the edges of blocks, bands and
// tiles.
#include <sigmill/filters/convolution.h>

#include <algorithm>
#include <limits>

#include "reference.h"

namespace sigmill::test {
namespace {

template <class In>
std::vector<double> two_plain_passes(const Picture<In>& in, const Kernel& kernel, Border border) {
  const Picture<double> across{in.width, in.height, in.channels,
                               filter_by_definition(in, {{kernel.shape.width, 1}, kernel.taps, {}}, border)};
  return filter_by_definition(across, {{1, kernel.shape.height}, kernel.down, {}}, border);
}

template <class T>
std::vector<T> apply_public(const ImageFilter& filter, const Picture<T>& in) {
  std::vector<T> out(in.samples.size());
  filter.apply(ImageView<const T>{in.samples.data(), in.width, in.height, in.channels},
               ImageView<T>{out.data(), in.width, in.height, in.channels});
  return out;
}

ConvolutionMethod public_method(LinearMethod method) {
  return method == LinearMethod::fft ? ConvolutionMethod::fft : ConvolutionMethod::direct;
}

/// Integers must be the nearest level, but for sums within single precision's error of a tie.
template <class T, class MakeFilter>
void expect_two_passes(const Picture<T>& in, const Kernel& kernel, Border border, MakeFilter make) {
  SCOPED_TRACE(testing::Message() << in.width << "x" << in.height << " by " << kernel.shape.width);
  const std::vector<double> expected = two_plain_passes(in, kernel, border);
  for_each_way([&](LinearMethod method) {
    const std::vector<T> got = apply_public(make(ImageFilterOptions{border, public_method(method)}), in);
    if constexpr (std::is_integral_v<T>) {
      constexpr double kTop = std::numeric_limits<T>::max();
      double worst = 0;
      for (std::size_t i = 0; i < got.size(); ++i) {
        worst = std::max(worst, std::abs(got[i] - std::clamp(expected[i], 0.0, kTop)));
      }
      EXPECT_LE(worst, 0.5 + 2e-6 * kTop);
    } else {
      EXPECT_TRUE(agrees(got, expected, 4e-6));
    }
  });
}

template <class T>
void expect_gaussian(const Picture<T>& in, std::size_t width, std::size_t height, Border border) {
  expect_two_passes(in, gaussian_kernel(width, height, 9, 7), border,
                    [&](const auto& options) { return ImageFilter::gaussian(width, height, 9, 7, options); });
}

TEST(SeparableFilter, GaussiansOfEveryLengthOfRunFollowTheDefinition) {
  for (std::size_t size = 2; size < 72; size += size < 10 ? 1 : 9) {
    expect_gaussian(random_picture<float>(126 + size, 6 + size % 21, 1, size), size, 2 + size % 13,
                    static_cast<Border>(size % 4));
  }
}

TEST(SeparableFilter, EveryDepthIsRoundedOnceAcrossBandsAndTiles) {
  expect_gaussian(random_picture<std::uint8_t>(530, 19, 3, 1), 19, 7, Border::mirror);
  expect_gaussian(random_picture<std::uint16_t>(131, 141, 1, 2), 5, 9, Border::reflect);
  expect_gaussian(random_picture<std::uint8_t>(3, 5, 1, 3), 9, 35, Border::mirror);
  expect_gaussian(random_picture<float>(129, 90, 2, 4), 3, 35, Border::nearest);
}

TEST(SeparableFilter, ShortSquareKernelsFollowTheDefinitionAtEveryDepth) {
  for (const std::size_t size : {3, 5, 7, 9}) {
    expect_gaussian(random_picture<std::uint8_t>(128 + size, 12, 3, size), size, size, Border::mirror);
    expect_gaussian(random_picture<std::uint16_t>(137 + size, 2, 1, size), size, size, Border::zero);
    expect_gaussian(random_picture<float>(1150 + size, 11, 1, size), size, size, Border::reflect);
  }
}

TEST(SeparableFilter, ShortSquareKernelsDoSoAroundEveryVectorEdge) {
  for (std::size_t width = 120; width < 200; width += 3) {
    const std::size_t size = 3 + width % 4 * 2;
    const auto border = static_cast<Border>(width / 4 % 4);
    expect_gaussian(random_picture<std::uint8_t>(width, 1 + width % 13, 1, width), size, size, border);
    expect_gaussian(random_picture<float>(width, 1 + width % 7, 1, width), size, size, border);
  }
}

TEST(SeparableFilter, AKernelWithNoSymmetryIsClippedAtBothEnds) {
  const Kernel kernel{{3, 5, KernelShape::Form::separable}, {1, -2, 2}, {0.5, 1, -1, 0.25, 0.125}};
  std::vector<double> flipped;
  for (std::size_t i = kernel.shape.area(); i-- > 0;) flipped.push_back(kernel.at(i % 3, i / 3));
  const auto make = [&](const auto& options) { return ImageFilter::convolution({flipped.data(), 3, 5}, options); };
  expect_two_passes(random_picture<std::uint8_t>(140, 21, 1, 5), kernel, Border::zero, make);
  expect_two_passes(random_picture<std::uint16_t>(140, 21, 1, 6), kernel, Border::mirror, make);
}

TEST(SeparableFilter, OnePixelOfAnyValueTouchesOnlyItsOwnWindows) {
  constexpr std::size_t kReach = 8;
  for (const float stray : {3e8F, -3.4e38F, std::numeric_limits<float>::quiet_NaN(), HUGE_VALF}) {
    Picture<float> in{150, 40, 1, std::vector<float>(6000, 1)};
    in.at(70, 20) = stray;
    for_each_way([&](LinearMethod method) {
      Picture<float> out{150, 40, 1, apply_public(ImageFilter::gaussian(2, {.method = public_method(method)}), in)};
      EXPECT_NE(out.at(70, 20), 1);
      if (std::isnan(stray)) {
        EXPECT_NEAR(out.at(71, 20), 1, 1e-4);
      }
      for (std::size_t y = 20 - kReach; y <= 20 + kReach; ++y) std::fill_n(&out.at(70 - kReach, y), 2 * kReach + 1, 1);
      EXPECT_TRUE(agrees(out.samples, std::vector<double>(6000, 1), 1e-4));
    });
  }
}

}  // namespace
}  // namespace sigmill::test
