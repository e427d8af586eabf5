#include "filters/spectrum/welch.h"

#include "tests/support/testing.h"
#include "tests/support/welch_definition.h"

namespace sigmill {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

TEST(Taper, HasTheWeightsOfSciPy) {
  const std::pair<Taper, std::vector<double>> published[] = {
      {Taper::hann, {0, 0.345491503, 0.904508497, 0.904508497, 0.345491503}},
      {Taper::hamming, {0.08, 0.397852183, 0.912147817, 0.912147817, 0.397852183}},
      {Taper::blackman, {-0, 0.200770143, 0.849229857, 0.849229857, 0.200770143}},
      {Taper::blackman_harris, {6e-05, 0.103011489, 0.793833511, 0.793833511, 0.103011489}},
      {Taper::flattop, {-0.000421051, -0.067714252, 0.606872153, 0.606872153, -0.067714252}},
      {Taper::bartlett, {0, 0.4, 0.8, 0.8, 0.4}},
      {Taper::boxcar, {1, 1, 1, 1, 1}},
  };
  for (const auto& [taper, weights] : published) {
    EXPECT_THAT(taper_weights(taper, 5), Pointwise(DoubleNear(1e-9), weights));
    EXPECT_THAT(taper_weights(taper, 1), ElementsAre(1));
  }
}

template <class T>
void expect_welch_definition(const Segments& segments, std::size_t channels, double tolerance) {
  const auto samples = test::random_values<T>(1500 * channels, segments.size);
  const auto expected = test::welch_by_definition({samples.begin(), samples.end()}, channels,
                                                  taper_weights(segments.taper, segments.size), segments.hop,
                                                  segments.detrend == Detrend::constant);
  test::for_each_simd_level([&] {
    const auto density = Welch<T>(segments).sum(samples, channels).spectrum(SpectrumScale::density, 1);
    EXPECT_LT(test::spectrum_error(density, expected), tolerance) << segments.size;
  });
}

TEST(Welch, FollowsItsDefinitionAtAnySize) {
  for (const std::size_t size : {2, 3, 16, 31, 32, 33, 64, 100, 256, 1024}) {
    expect_welch_definition<float>({size, size / 2, Taper::hann, Detrend::constant}, 1, 1e-6);
    expect_welch_definition<double>({size, size / 3 + 1, Taper::flattop, Detrend::none}, 3, 1e-13);
  }
}

TEST(Welch, SkipsSegmentsOnlyInTheChannelThatHoldsNanOrInfinity) {
  auto samples = test::random_values<double>(std::size_t{2} * 640, 1);
  samples[200] = samples[1000] = NAN;
  const auto expected = test::welch_by_definition(samples, 2, taper_weights(Taper::hann, 64), 32);
  samples[1000] = INFINITY;
  const PowerSums sums = Welch<double>({64, 32}).sum(samples, 2);
  EXPECT_THAT(sums.skipped, ElementsAre(4, 0));
  EXPECT_LT(test::spectrum_error(sums.spectrum(SpectrumScale::density, 1), expected), 1e-13);
}

TEST(Welch, KeepsASmallSignalOnALargeOffsetInSinglePrecision) {
  auto samples = test::random_values<float>(1024, 2);
  for (float& sample : samples) sample += 1e6F;
  const auto expected =
      test::welch_by_definition({samples.begin(), samples.end()}, 1, taper_weights(Taper::hann, 256), 128);
  const auto density = Welch<float>({256, 128}).sum(samples, 1).spectrum(SpectrumScale::density, 1);
  EXPECT_LT(test::spectrum_error(density, expected), 1e-6);
}

TEST(Welch, ReadsTheHeightAndPowerOfAConstantASineAndTheHighestFrequency) {
  const std::vector<double> samples = {2 + 3 + 5, 2 - 5, 2 - 3 + 5, 2 - 5};
  const PowerSums sums = Welch<double>({4, 4, Taper::boxcar, Detrend::none}).sum(samples, 1);
  EXPECT_THAT(sums.spectrum(SpectrumScale::amplitude, 1), Pointwise(DoubleNear(1e-12), {2.0, 3.0, 5.0}));
  EXPECT_THAT(sums.spectrum(SpectrumScale::power, 1), Pointwise(DoubleNear(1e-12), {4.0, 4.5, 25.0}));
}

}  // namespace
}  // namespace sigmill
