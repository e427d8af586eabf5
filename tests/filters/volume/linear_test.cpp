#include <numeric>

#include "tests/support/volumes.h"

namespace sigmill::test {
namespace {

template <class T>
using Filtered = Voxels<std::conditional_t<std::is_same_v<T, double>, double, float>>;

template <class T>
constexpr double kTolerance = std::is_same_v<T, double> ? 1e-12
                              : std::is_integral_v<T>   ? 3e-6 * std::numeric_limits<T>::max()
                                                        : 3e-6;

/// With `omits`, a weighted mean of what is not NaN.
template <class T>
std::vector<double> defined_sums(const Voxels<T>& in, const std::vector<Offset>& offsets,
                                 const std::vector<double>& weights, Border border, bool omits = false) {
  return in.map(offsets, border, [&](const std::vector<T>& window, T own) {
    double sum = 0;
    double weight = 0;
    for (std::size_t i = 0; i < window.size(); ++i) {
      if (omits && std::isnan(window[i])) continue;
      sum += weights[i] * window[i];
      weight += weights[i];
    }
    return !omits ? sum : std::isnan(own) ? NAN : sum / weight;
  });
}

template <class T>
void expect_defined_gaussian(const Voxels<T>& in, Border border) {
  const std::vector<Offset> offsets = window_offsets({5, 3, 7});
  std::vector<double> weights(offsets.size());
  std::ranges::transform(offsets, weights.begin(), [](Offset at) {
    return std::exp(
        -(std::pow(double(at[0]) / 0.5, 2) + std::pow(double(at[1]) / 0.3, 2) + std::pow(double(at[2]) / 0.75, 2)) / 2);
  });
  const std::vector<double> expected = defined_sums(in, offsets, weights, border, true);
  for_each_simd_level([&] {
    Filtered<T> out(in.size, in.channels);
    gaussian_volume(in.in(), out.out(), {0.5, 0.3, 0.75}, {border});
    EXPECT_EQ(first_difference(out.values, expected, kTolerance<T>), -1) << "width " << in.size.width;
  });
}

template <class T>
void expect_defined_convolution(const Voxels<T>& in, VolumeSize sides, Border border, double tolerance) {
  Voxels<double> kernel(sides, 1, 3);
  for (double& tap : kernel.values) tap /= double(kernel.values.size());
  const std::vector<double> expected =
      defined_sums(in, window_offsets(sides), {kernel.values.rbegin(), kernel.values.rend()}, border);
  for_each_simd_level([&] {
    for (const ConvolutionMethod method : {ConvolutionMethod::fft, ConvolutionMethod::direct}) {
      Filtered<T> out(in.size, in.channels);
      convolve_volume(in.in(), out.out(), kernel.in(), {border, method});
      EXPECT_EQ(first_difference(out.values, expected, tolerance), -1) << "depth " << in.size.depth;
    }
  });
}

template <class T>
class VolumeSums : public ::testing::Test {};
using SummedTypes = ::testing::Types<std::uint8_t, std::uint16_t, float, double>;
TYPED_TEST_SUITE(VolumeSums, SummedTypes);

TYPED_TEST(VolumeSums, OfAGaussianAreRightAroundEveryVectorEdge) {
  std::size_t round = 0;
  for (const std::size_t width : {1, 7, 31, 32, 33, 64, 65, 129}) {
    expect_defined_gaussian(Voxels<TypeParam>({width, 3, 2 + round % 3}, 1 + round % 2), kAllBorders[round % 4]);
    ++round;
  }
}

TYPED_TEST(VolumeSums, OfABoxReachBackForEvenSides) {
  const Voxels<TypeParam> in({70, 5, 4});
  for (const Border border : kAllBorders) {
    const std::vector<double> expected = defined_sums(in, window_offsets({2, 3, 4}), std::vector(24, 1.0 / 24), border);
    Filtered<TypeParam> out(in.size);
    mean_volume(in.in(), out.out(), {2, 3, 4}, {border});
    EXPECT_EQ(first_difference(out.values, expected, kTolerance<TypeParam>), -1);
  }
}

TYPED_TEST(VolumeSums, OfAnyKernelAreRightFromSlabToSlab) {
  std::size_t round = 0;
  for (const std::size_t depth : {1, 5, 16, 19}) {
    expect_defined_convolution(Voxels<TypeParam>({9, 7, depth}, 1 + round % 2), {3, 4, 2 + round}, kAllBorders[round],
                               kTolerance<TypeParam>);
    ++round;
  }
}

TEST(VolumeSumsOfFloats, LeaveOutNanOrSpreadItOverItsOwnWindows) {
  Voxels<float> in({20, 9, 8});
  in.values[3] = in.values[700] = NAN;
  in.values[1000] = INFINITY;
  for (const Border border : {Border::zero, Border::mirror}) {
    expect_defined_gaussian(in, border);
    expect_defined_convolution(in, {3, 3, 3}, border, 3e-6);
  }
}

TEST(VolumeSumsOfFloats, KeepAHugeValueToItsOwnWindows) {
  Voxels<float> in({80, 6, 6});
  const Voxels<double> kernel({3, 3, 3});
  Voxels<float> plain(in.size);
  convolve_volume(in.in(), plain.out(), kernel.in(), {.method = ConvolutionMethod::fft});
  for (const float huge : {1e6F, -3e38F}) {
    in.values.front() = huge;
    Voxels<float> out(in.size);
    convolve_volume(in.in(), out.out(), kernel.in(), {.method = ConvolutionMethod::fft});
    EXPECT_NEAR(out.values.back(), plain.values.back(), 1e-5);
  }
}

TEST(VolumeSumsOfFloats, HaveTheSameBytesOnAnyExecutor) {
  const Voxels<float> in({600, 230, 3});
  Voxels<float> alone(in.size);
  Voxels<float> shared(in.size, 1, 2);
  gaussian_volume(in.in(), alone.out(), {1, 1, 1});
  gaussian_volume(in.in(), shared.out(), {1, 1, 1}, {}, thread_executor(3));
  EXPECT_EQ(first_difference(alone.values, shared.values), -1);
}

TEST(RichardsonLucy, EqualsItsDefinitionOnEveryLevel) {
  Voxels<double> seen({19, 6, 5});
  Voxels<double> psf({4, 3, 2}, 1, 2);
  for (auto* values : {&seen.values, &psf.values}) std::ranges::for_each(*values, [](double& value) { value += 1; });
  seen.values[100] = NAN;
  const double sum = std::accumulate(psf.values.begin(), psf.values.end(), 0.0);
  std::vector<double> weights = psf.values;
  for (double& weight : weights) weight /= sum;
  for (const Border border : {Border::mirror, Border::zero}) {
    Voxels<double> estimate = seen;
    estimate.values[100] = 0;
    estimate.values[100] =
        std::accumulate(estimate.values.begin(), estimate.values.end(), 0.0) / double(seen.values.size() - 1);
    for (int iteration = 0; iteration < 3; ++iteration) {
      Voxels<double> ratio = seen;
      std::ranges::transform(seen.values, defined_sums(estimate, window_offsets(psf.size, {}, -1), weights, border),
                             ratio.values.begin(), std::divides());
      ratio.values[100] = 1;
      std::ranges::transform(estimate.values, defined_sums(ratio, window_offsets(psf.size), weights, border),
                             estimate.values.begin(), std::multiplies());
    }
    estimate.values[100] = NAN;
    for_each_simd_level([&] {
      Voxels<double> out(seen.size);
      const auto edge = border == Border::zero ? DeconvolutionBorder::zero : DeconvolutionBorder::mirror;
      deconvolve_volume(seen.in(), out.out(), psf.in(), {.iterations = 3, .border = edge});
      EXPECT_EQ(first_difference(out.values, estimate.values, 1e-12), -1);
    });
  }
}

}  // namespace
}  // namespace sigmill::test
