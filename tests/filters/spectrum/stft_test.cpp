// The public spectra, against their definitions and against values from librosa 1.0.
#include <sigmill/filters/spectrum.h>

#include <cmath>
#include <numbers>

#include "filters/spectrum/welch.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

std::vector<double> short_chirp() {
  std::vector<double> samples(100);
  for (double n = 0; double& sample : samples) {
    sample = std::sin(0.3 * n + 0.01 * n * n);
    ++n;
  }
  return samples;
}

template <class T>
std::vector<T> stft_power(const std::vector<T>& signal, std::size_t size, const StftOptions& options,
                          const Executor& executor = {}) {
  const Stft<T> stft(size, options);
  std::vector<T> power(stft.frames(signal.size() / options.channels) * stft.bins() * options.channels);
  stft.power(signal, power, executor);
  return power;
}

template <class T>
std::vector<std::complex<double>> stft_by_definition(const std::vector<T>& signal, std::size_t size,
                                                     const StftOptions& options) {
  const std::vector<double> weights = taper_weights(options.taper, size);
  const std::size_t padding = options.centred ? size / 2 : 0;
  std::vector<T> padded(signal.size() + 2 * padding * options.channels);
  std::ranges::copy(signal, &padded[padding * options.channels]);
  std::vector<std::complex<double>> bins;
  for (std::size_t start = 0; (start + size) * options.channels <= padded.size(); start += options.hop) {
    for (std::size_t bin = 0; bin <= size / 2; ++bin) {
      for (std::size_t channel = 0; channel < options.channels; ++channel) {
        std::complex<double>& sum = bins.emplace_back();
        for (std::size_t i = 0; i < size; ++i) {
          const double turns = static_cast<double>(i * bin % size) / static_cast<double>(size);
          sum += std::polar(1.0, -2 * std::numbers::pi * turns) *
                 (weights[i] * padded[(start + i) * options.channels + channel]);
        }
      }
    }
  }
  return bins;
}

template <class T>
void expect_stft_as_defined(std::size_t size, const StftOptions& options, double tolerance) {
  const std::vector<T> signal = random_values<T>(150 * options.channels, size);
  const std::vector<std::complex<double>> expected = stft_by_definition(signal, size, options);
  for_each_simd_level([&] {
    const std::vector<T> power = stft_power(signal, size, options);
    ASSERT_EQ(power.size(), expected.size());
    std::vector<std::complex<T>> bins(power.size());
    Stft<T>(size, options).transform(signal, bins);
    for (std::size_t i = 0; i < power.size(); ++i) {
      ASSERT_LE(std::abs(std::complex<double>(bins[i]) - expected[i]), tolerance) << size << ", " << i;
      ASSERT_NEAR(std::sqrt(power[i]), std::abs(expected[i]), tolerance) << size << ", " << i;
    }
  });
}

TEST(Stft, EqualsItsDefinition) {
  for (const std::size_t size : {1, 2, 15, 30, 64, 151}) {
    for (const std::size_t channels : {1, 2, 3}) {
      expect_stft_as_defined<float>(size, {.hop = 25, .channels = channels}, 2e-5);
      expect_stft_as_defined<double>(size, {7, Taper::hamming, false, channels}, 1e-12);
    }
  }
}

TEST(Stft, EqualsLibrosa) {
  const std::vector<double> even = stft_power(short_chirp(), 16, {});
  ASSERT_EQ(even.size(), 26U * 9);
  EXPECT_NEAR(even[0], 5.361596359529971, 1e-12);
  EXPECT_NEAR(even[7 * 9 + 2], 15.078627753328195, 1e-12);
  EXPECT_NEAR(even[25 * 9 + 5], 3.165298730151315, 1e-12);
  const std::vector<double> odd = stft_power(short_chirp(), 15, {.hop = 5});
  ASSERT_EQ(odd.size(), 20U * 8);
  EXPECT_NEAR(odd[0], 6.295605113445977, 1e-12);
  EXPECT_NEAR(odd[19 * 8 + 6], 5.757417868918815, 1e-12);
}

TEST(Stft, AGapSpoilsOnlyItsOwnFramesOnAnyThreads) {
  std::vector<float> signal = random_values<float>(80'000, 1);
  const std::vector<float> clean = stft_power(signal, 64, {.channels = 2});
  signal[2 * 32'771] = NAN;
  const std::vector<float> power = stft_power(signal, 64, {.channels = 2}, thread_executor(3));
  for (std::size_t i = 0; i < power.size(); ++i) {
    const bool touched = i % 2 == 0 && i / 66 >= 2047 && i / 66 <= 2050;
    ASSERT_TRUE(touched ? std::isnan(power[i]) : power[i] == clean[i]) << i;
  }
}

TEST(MelBands, EqualLibrosa) {
  std::vector<double> mel(std::size_t{13} * 6);
  MelBands(6, 32, 8000, 0, 4000).apply<double>(stft_power(short_chirp(), 32, {}), mel);
  EXPECT_NEAR(mel[0], 0.055588463197905245, 1e-14);
  EXPECT_NEAR(mel[5 * 6 + 2], 0.05204956017567215, 1e-14);
  EXPECT_NEAR(mel[12 * 6 + 5], 0.05469472122975614, 1e-14);
}

TEST(WelchSpectrum, DoesNotDependOnItsBlocks) {
  const std::vector<double> signal = random_values<double>(140'002, 2);
  const std::vector<double> whole = Welch<double>({101, 51}).sum(signal, 2).spectrum(SpectrumScale::density, 50);
  EXPECT_THAT(welch_spectrum<double>(signal, 101, {.rate = 50, .channels = 2}),
              ::testing::Pointwise(::testing::DoubleNear(1e-12), whole));
}

TEST(Stft, WrongArgumentsAreRefused) {
  std::vector<float> values(10);
  EXPECT_THROW(Stft<float>(0), Error);
  EXPECT_THROW(Stft<float>(4).power(values, values), Error);
  EXPECT_THROW(Stft<float>(1).power(values, values), Error);
  EXPECT_THROW(MelBands(10, 64, 8000, 0, 4001), Error);
  EXPECT_THROW(welch_spectrum<float>(values, 11), Error);
}

}  // namespace
}  // namespace sigmill::test
