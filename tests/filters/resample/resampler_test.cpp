// The oracle is the signal itself: a tone is known at every time.
#include <sigmill/filters/resample.h>

#include <cmath>
#include <numbers>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

double tone_at(double frequency, double seconds, std::size_t channel) {
  return std::sin(2 * std::numbers::pi * frequency * seconds + static_cast<double>(channel));
}

template <class T>
std::vector<T> resampled(const Resampler<T>& resampler, const std::vector<T>& signal, std::size_t channels = 1,
                         const Executor& executor = {}) {
  std::vector<T> out(resampler.length(signal.size() / channels) * channels);
  resampler.apply(signal, out, executor);
  return out;
}

/// The largest difference from the tone at the height `gain`, away from the ends.
template <class T>
double tone_error(double from, double to, double frequency, double gain, std::size_t channels, std::size_t frames) {
  std::vector<T> signal(frames * channels);
  for (std::size_t i = 0; i < signal.size(); ++i) {
    const std::size_t frame = i / channels;
    signal[i] = static_cast<T>(tone_at(frequency, static_cast<double>(frame) / from, i % channels));
  }
  const Resampler<T> resampler(from, to, channels);
  const std::vector<T> out = resampled(resampler, signal, channels);
  double error = -1;
  for (std::int64_t frame = 0; std::cmp_less(frame * channels, out.size()); ++frame) {
    const FrameRange source = resampler.needs({frame, frame + 1});
    if (source.begin < 0 || std::cmp_greater(source.end, frames)) continue;
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const double exact = gain * tone_at(frequency, static_cast<double>(frame) / to, channel);
      error = std::max(error, std::abs(out[frame * channels + channel] - exact));
    }
  }
  EXPECT_GE(error, 0) << "no frame was compared";
  return error;
}

void expect_both_bands(double from, double to) {
  SCOPED_TRACE(std::to_string(from) + " to " + std::to_string(to));
  const double nyquist = std::min(from, to) / 2;
  const auto frames = static_cast<std::size_t>(400 * std::max(from / to, 1.0));
  EXPECT_LT(tone_error<float>(from, to, 0.4 * nyquist, 1, 1, frames), 3e-6);
  EXPECT_LT(tone_error<float>(from, to, 0.91 * nyquist, 1, 1, frames), std::pow(10, 0.01 / 20) - 1);
  for (const double past : {1.0001, 1.003, 1.08}) {
    if (past * nyquist >= from / 2) continue;
    EXPECT_LT(tone_error<float>(from, to, past * nyquist, 0, 1, frames), 1e-6) << past;
  }
}

TEST(Resampler, KeepsItsBandsBetweenTheUsualRates) {
  for (const double from : {8000, 16000, 22050, 44100, 48000, 96000}) {
    for (const double to : {8000, 16000, 22050, 44100, 48000, 96000}) expect_both_bands(from, to);
  }
}

TEST(Resampler, KeepsItsBandsAtAnyRatio) {
  for (const double to : {44101.0, 44099.0, 13001.5, 100.0, 1234567.0, 44100 * std::numbers::sqrt2})
    expect_both_bands(44100, to);
}

TEST(Resampler, FollowsTonesOnEveryLevelInAnyNumberOfChannels) {
  for_each_simd_level([] {
    for (const std::size_t channels : {1, 2, 3}) {
      for (const double to : {48000, 44101}) {
        EXPECT_LT(tone_error<float>(44100, to, 5000, 1, channels, 7001), 3e-6) << channels << " " << to;
        EXPECT_LT(tone_error<double>(44100, to, 5000, 1, channels, 3001), 3e-6) << channels << " " << to;
      }
    }
  });
}

TEST(Resampler, JoinsItsBlocksWithoutASeam) {
  for (const double to : {16000, 44101}) EXPECT_LT(tone_error<float>(44100, to, 3000, 1, 2, 140'000), 3e-6);
}

TEST(Resampler, GivesTheSameBitsInPartsAndOnThreads) {
  const Resampler<float> resampler(8000, 11025, 2);
  const std::vector<float> signal = random_values<float>(200'000, 1);
  const std::vector<float> whole = resampled(resampler, signal, 2);
  EXPECT_EQ(resampled(resampler, signal, 2, thread_executor(3)), whole);
  const auto block = static_cast<std::int64_t>(resampler.block());
  const FrameRange source = resampler.needs({block, 2 * block});
  ASSERT_LE(2 * source.end, std::ssize(signal));
  std::vector<float> part(2 * block);
  resampler.apply_part({&signal[2 * source.begin], &signal[2 * source.end]}, source.begin, part, block);
  EXPECT_TRUE(std::equal(part.begin(), part.end(), &whole[2 * block]));
}

TEST(Resampler, AnImpulseKeepsItsTimeAndASilentChannelStaysZero) {
  for (const double to : {48000, 16000, 44101}) {
    std::vector<float> signal(2 * 5000);
    signal[2 * 2205] = 1;
    const std::vector<float> out = resampled(Resampler<float>(44100, to, 2), signal, 2);
    EXPECT_EQ(std::ranges::max_element(out) - out.begin(), 2 * std::lround(to / 20));
    for (std::size_t i = 1; i < out.size(); i += 2) ASSERT_EQ(out[i], 0);
  }
}

TEST(Resampler, ANanSpoilsOnlyItsOwnWindows) {
  for (const double to : {48000, 44101}) {
    const Resampler<double> resampler(44100, to);
    std::vector<double> signal = random_values<double>(3000, 2);
    const std::vector<double> clean = resampled(resampler, signal);
    signal[1500] = NAN;
    const std::vector<double> out = resampled(resampler, signal);
    for (std::size_t i = 0; i < out.size(); ++i) {
      const double away = std::abs(static_cast<double>(i) * 44100 / to - 1500);
      if (away < 80) {
        ASSERT_TRUE(std::isnan(out[i])) << i;
      }
      if (away > 90) {
        ASSERT_NEAR(out[i], clean[i], 1e-6) << i;
      }
    }
  }
}

TEST(Resampler, RoundsTheLengthCopiesAtEqualRatesAndRefusesWhatIsNoRate) {
  EXPECT_EQ(Resampler<float>(44100, 16000).length(1000), 363);
  const std::vector<float> signal = random_values<float>(1000, 3);
  EXPECT_EQ(resampled(Resampler<float>(5, 5), signal), signal);
  EXPECT_THAT(error_of([] { Resampler<float>(44100, 0); }), ::testing::HasSubstr("above 0"));
  EXPECT_THAT(error_of([] { Resampler<float>(44100, 4); }), ::testing::HasSubstr("10000"));
}

}  // namespace
}  // namespace sigmill::test
