#include <algorithm>

#include "filters/spectrum/taper.h"
#include "harness.h"
#include "tests/support/welch_definition.h"

namespace sigmill {

Stage spectrum_stage();

namespace {

using test::array_item;
using test::Item;
using test::random_values;
using test::spectrum_error;
using test::welch_by_definition;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

test::StageResult spectrum(const std::string& options, const Item& input, std::size_t threads = 2) {
  return test::run_stage(spectrum_stage(), options, input, threads);
}

std::string spectrum_refusal(const std::string& options, const Item& input) {
  return test::error_of([&] { spectrum(options, input); });
}

Layout sampled_at(double rate, std::size_t channels = 1) {
  return {.channels = channels, .axis = {.steps = rate, .unit = "s"}};
}

/// One second at 256 Hz: a cosine of each frequency, as high as `heights` says.
Item cosines(const std::vector<double>& heights) {
  std::vector<double> samples(256);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    for (std::size_t hertz = 0; hertz < heights.size(); ++hertz) {
      samples[i] += heights[hertz] * std::cos(2 * std::numbers::pi * static_cast<double>(hertz * i) / 256);
    }
  }
  return array_item(samples, sampled_at(256));
}

TEST(SpectrumStage, ReadsTheHeightsOfFourCosines) {
  std::vector<double> heights(129);
  heights[7] = heights[56] = 1;
  heights[15] = heights[48] = 3;
  const Item input = cosines(heights);
  EXPECT_THAT(spectrum("scale=amplitude window=boxcar", input).values(), Pointwise(DoubleNear(1e-12), heights));
  for (const std::string options : {"", "precision=single", "window=flattop", "window=blackman-harris"}) {
    const auto result = spectrum("scale=amplitude " + options, input);
    for (const int hertz : {7, 15, 48, 56}) {
      EXPECT_EQ(result.layout.axis.at(hertz), hertz);
      EXPECT_NEAR(result.values().at(hertz), heights[hertz], 1e-6) << options;
    }
  }
}

TEST(SpectrumStage, GivesEachScaleAlsoInDecibels) {
  const Item input = cosines({0, 0, 0, 0, 0, 10});
  const auto at_five_hertz = [&](const std::string& options) { return spectrum(options, input).values().at(5); };
  EXPECT_NEAR(at_five_hertz("scale=power"), 50, 1e-9);
  EXPECT_NEAR(at_five_hertz(""), 50 / 1.5, 1e-9);  // Hann's noise bandwidth is 1.5 bins.
  EXPECT_NEAR(at_five_hertz("scale=amplitude decibels"), 20, 1e-9);
  EXPECT_NEAR(at_five_hertz("scale=power decibels"), 10 * std::log10(50), 1e-9);
  EXPECT_NEAR(at_five_hertz("decibels"), 10 * std::log10(50 / 1.5), 1e-9);
}

TEST(SpectrumStage, FollowsWelchWithEveryOption) {
  struct Case {
    std::string options;
    std::size_t size;
    std::size_t hop;
    Taper taper = Taper::hann;
    bool detrend = true;
  };
  const Case cases[] = {{"size=64", 64, 32},
                        {"size=1 detrend=none", 1, 1, Taper::hann, false},
                        {"size=33 window=hamming", 33, 17, Taper::hamming},
                        {"size=100 overlap=0.29 window=blackman", 100, 71, Taper::blackman},
                        {"size=16 overlap=0 window=bartlett detrend=none", 16, 16, Taper::bartlett, false},
                        {"size=8 overlap=0.999 window=blackman-harris", 8, 1, Taper::blackman_harris},
                        {"size=50 window=flattop", 50, 25, Taper::flattop},
                        {"size=7 window=boxcar", 7, 4, Taper::boxcar}};
  const auto samples = random_values<double>(std::size_t{3} * 700, 1);
  const Item input = array_item(samples, {.channels = 3}, 41);
  for (const auto& [options, size, hop, taper, detrend] : cases) {
    const auto expected = welch_by_definition(samples, 3, taper_weights(taper, size), hop, detrend);
    EXPECT_LT(spectrum_error(spectrum(options, input).values(), expected), 1e-12) << options;
    EXPECT_LT(spectrum_error(spectrum(options + " precision=single", input).values(), expected), 1e-5) << options;
  }
}

TEST(SpectrumStage, NamesItsFrequenciesAndKeepsTheChannelNames) {
  Layout layout = sampled_at(8000, 2);
  layout.channel_names = {"left", "right"};
  const auto samples = random_values<float>(20000, 2);
  const Layout timed = spectrum("size=10ms", array_item(samples, layout)).layout;
  EXPECT_EQ(timed.kind, Kind::spectrum);
  EXPECT_EQ(timed.length, 41);
  EXPECT_EQ(timed.axis.at(40), 4000);
  EXPECT_EQ(timed.axis.unit, "Hz");
  EXPECT_EQ(timed.channel_names, layout.channel_names);

  const Layout plain = spectrum("", array_item(samples)).layout;
  EXPECT_EQ(plain.length, 2049);
  EXPECT_EQ(plain.axis.at(2048), 0.5);
  EXPECT_EQ(plain.axis.unit, "");
}

TEST(SpectrumStage, TakesShortDataAsOneSegmentWhetherOrNotItsLengthIsKnown) {
  for (const std::size_t length : {2, 37, 63, 64, 65, 95, 96}) {
    const auto samples = random_values<double>(2 * length, length);
    const std::size_t size = std::min<std::size_t>(length, 64);
    const auto expected = welch_by_definition(samples, 2, taper_weights(Taper::hann, size), 32);
    Item input = array_item(samples, {.channels = 2}, 10);
    for (const bool known : {true, false}) {
      if (!known) input.layout.length.reset();
      const auto result = spectrum("size=64", input);
      EXPECT_LT(spectrum_error(result.values(), expected), 1e-12) << length;
      EXPECT_EQ(result.layout.length, size / 2 + 1);
      EXPECT_EQ(result.layout.axis.at(1), 1 / static_cast<double>(size));
    }
  }
}

TEST(SpectrumStage, GivesTheSameBitsForAnyChunksAndThreads) {
  const auto samples = random_values<double>(3 * kChunkBytes / sizeof(double) + 10, 3);
  const auto whole = spectrum("size=12", array_item(samples, {.channels = 2}, samples.size()), 1).values();
  EXPECT_LT(spectrum_error(whole, welch_by_definition(samples, 2, taper_weights(Taper::hann, 12), 6)), 1e-12);
  for (const std::size_t threads : {1, 2, 8}) {
    Item input = array_item(samples, {.channels = 2}, 997 * threads);
    if (threads > 1) input.layout.length.reset();
    EXPECT_EQ(spectrum("size=12", input, threads).values(), whole) << threads;
  }
}

TEST(SpectrumStage, SkipsAndCountsSegmentsWithNan) {
  auto samples = random_values<double>(640, 4);
  samples[100] = NAN;
  const auto result = spectrum("size=64", array_item(samples));
  EXPECT_LT(spectrum_error(result.values(), welch_by_definition(samples, 1, taper_weights(Taper::hann, 64), 32)),
            1e-12);
  EXPECT_THAT(result.notices, ElementsAre(HasSubstr("skipped 2 of 19 segments")));
}

TEST(SpectrumStage, RefusesWhatHasNoSpectrum) {
  const Item three = array_item(std::vector<double>{1, NAN, 3});
  EXPECT_THAT(spectrum_refusal("", three), HasSubstr("every segment of 3 samples holds a NaN"));
  EXPECT_THAT(spectrum_refusal("", array_item(std::vector<double>{})), HasSubstr("no samples"));
  EXPECT_THAT(spectrum_refusal("", array_item(std::vector<std::complex<float>>(8))), HasSubstr("complex"));
  EXPECT_THAT(spectrum_refusal("overlap=1", three), HasSubstr("from 0 to 0.999"));
  EXPECT_THAT(spectrum_refusal("size=0", three), HasSubstr("above 0"));
}

/// The default density at one bin, by the definition. A whole recording at every bin would take minutes.
double density_at(const std::vector<double>& samples, const Layout& layout, std::size_t channel, std::size_t bin) {
  constexpr std::size_t kSize = 4096;
  constexpr double kTurn = 2 * std::numbers::pi / kSize;
  std::vector<std::complex<double>> probe(kSize);
  for (std::size_t i = 0; i < kSize; ++i) {
    const double hann = 0.5 - 0.5 * std::cos(kTurn * static_cast<double>(i));
    probe[i] = std::polar(hann, -kTurn * static_cast<double>(i * bin % kSize));
  }
  const std::complex<double> of_a_constant = std::reduce(probe.begin(), probe.end());
  double power = 0;
  double segments = 0;
  for (std::size_t start = 0; (start + kSize) * layout.channels <= samples.size(); start += kSize / 2) {
    double total = 0;
    std::complex<double> sum;
    for (std::size_t i = 0; i < kSize; ++i) {
      const double sample = samples[(start + i) * layout.channels + channel];
      total += sample;
      sum += sample * probe[i];
    }
    power += std::norm(sum - total / kSize * of_a_constant);
    ++segments;
  }
  const double sides = bin % (kSize / 2) == 0 ? 1 : 2;
  return sides * power / (segments * layout.axis.rate() * 0.375 * kSize);  // Hann's mean square is 3/8.
}

TEST(SpectrumStage, FollowsWelchOnRealRecordings) {
  SKIP_WITHOUT_DATA();
  for (const char* name : {"trumpet.ogg", "speech.ogg", "humpback.ogg"}) {
    const Item input = test::read_item(test::data_folder() / "audio" / name);
    const std::vector<double> samples = input.values();
    const std::vector<double> single = spectrum("", input).values();
    const std::vector<double> doubles = spectrum("precision=double", input).values();
    EXPECT_LT(spectrum_error(single, doubles), 1e-6) << name;
    const std::size_t channels = input.layout.channels;
    for (const std::size_t bin : {0, 1, 2, 19, 64, 117, 300, 777, 1501, 2047, 2048}) {
      const std::size_t channel = bin % channels;
      const double expected = density_at(samples, input.layout, channel, bin);
      EXPECT_NEAR(doubles.at(bin * channels + channel) / expected, 1, 1e-8) << name << ", bin " << bin;
    }
  }
}

}  // namespace
}  // namespace sigmill
