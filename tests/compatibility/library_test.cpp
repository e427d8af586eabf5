// Uses every public function, type and field as release 0.1.0 has them. Add to it; change nothing that is here.
#include <gmock/gmock.h>
#include <sigmill/filters/convolution.h>
#include <sigmill/filters/core.h>
#include <sigmill/filters/exact.h>
#include <sigmill/filters/fft.h>
#include <sigmill/filters/match.h>
#include <sigmill/filters/median.h>
#include <sigmill/filters/spectrum.h>

#include <cmath>
#include <numeric>

namespace {

using sigmill::Border;
using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::ElementsAre;

sigmill::Executor backwards() {
  return sigmill::Executor(sigmill::Executor::ForEach([](std::size_t count, const sigmill::Executor::Body& body) {
    while (count > 0) body(--count);
  }));
}

template <class T>
void expect_near(const std::vector<T>& values, const std::vector<double>& expected) {
  EXPECT_THAT(std::vector<double>(values.begin(), values.end()), ::testing::Pointwise(DoubleNear(1e-4), expected));
}

template <class T>
class ReleasedFloats : public ::testing::Test {};
using Floats = ::testing::Types<float, double>;
TYPED_TEST_SUITE(ReleasedFloats, Floats, );

template <class T>
class ReleasedRanks : public ::testing::Test {};
using Ranks = ::testing::Types<std::uint8_t, std::uint16_t, float, double>;
TYPED_TEST_SUITE(ReleasedRanks, Ranks, );

TEST(ReleasedLibrary, Core) {
  std::vector<std::size_t> order;
  backwards().for_each(2, [&](std::size_t index) { order.push_back(index); });
  sigmill::Executor().for_each(2, [&](std::size_t index) { order.push_back(index); });
  EXPECT_THAT(order, ElementsAre(1, 0, 0, 1));
  int pixels[8] = {};
  const sigmill::ImageView<const int> view =
      sigmill::ImageView<int>{.data = pixels, .width = 1, .height = 2, .channels = 3, .stride = 4};
  EXPECT_EQ(view.row(1), pixels + 4);
  EXPECT_THROW(throw sigmill::Error("a cause"), std::runtime_error);
}

TYPED_TEST(ReleasedFloats, Transforms) {
  using Complex = typename sigmill::Fft<TypeParam>::Complex;
  sigmill::FftScratch scratch;
  const sigmill::Fft<TypeParam> line(4);
  const sigmill::Fft<TypeParam> square(2, 2);
  std::vector<Complex> values = {1, 2, 3, 4};
  line.forward(values, values);
  EXPECT_LT(std::abs(values[1] - Complex(-2, 2)), 1e-5);
  line.inverse(values, values, backwards());
  square.forward(values, values, scratch, backwards());
  EXPECT_LT(std::abs(values[2] - Complex(-4)), 1e-5);
  square.inverse(values, values, scratch);
  EXPECT_LT(std::abs(values[square.size() - 1] - Complex(4)), 1e-5);

  const sigmill::RealFft<TypeParam> real(4);
  std::vector<TypeParam> samples = {1, 2, 3, 4};
  std::vector<typename sigmill::RealFft<TypeParam>::Complex> bins(real.bins());
  real.forward(samples, bins, backwards());
  real.inverse(bins, samples);
  real.forward(samples, bins, scratch);
  real.inverse(bins, samples, scratch, backwards());
  EXPECT_NEAR(bins[2].real(), -2, 1e-5);
  expect_near(samples, {1, 2, 3, 4});
  EXPECT_EQ(sigmill::RealFft<TypeParam>(4, 2).size(), 8);
  EXPECT_GE(sigmill::next_fast_size(1009), 1009);
}

TYPED_TEST(ReleasedFloats, Convolution) {
  using enum sigmill::ConvolutionMode;
  using enum sigmill::ConvolutionMethod;
  const std::vector<TypeParam> kernel = {1, 0, 2};
  const std::vector<TypeParam> in = {1, 2, 3};
  const std::pair<sigmill::ConvolutionOptions, std::vector<double>> cases[] = {
      {{}, {1, 2, 5, 4, 6}},
      {{.mode = full, .border = Border::zero, .method = fft}, {1, 2, 5, 4, 6}},
      {{same, Border::mirror, direct}, {6, 5, 6}},
      {{same, Border::reflect, automatic}, {4, 5, 7}},
      {{causal, Border::nearest}, {3, 4, 5}},
      {{valid}, {5}}};
  for (const auto& [options, expected] : cases) {
    const sigmill::Convolution<TypeParam> plan(kernel, options);
    std::vector<TypeParam> out(plan.output_size(in.size()));
    plan.apply(in, out);
    plan.apply(in, out, backwards());
    expect_near(out, expected);
  }
  EXPECT_THROW(sigmill::Convolution<TypeParam>(std::vector<TypeParam>{}), sigmill::Error);
}

template <class In, class Out>
void expect_image_filters() {
  using sigmill::ImageFilter;
  const sigmill::ImageFilterOptions options{.border = Border::nearest, .method = sigmill::ConvolutionMethod::direct};
  const std::vector<In> in(6, 9);
  const double taps[] = {0.25, 0.75};
  for (const ImageFilter& filter :
       {ImageFilter::mean(3, 2), ImageFilter::mean(3, 2, options), ImageFilter::gaussian(1.5),
        ImageFilter::gaussian(1.5, options), ImageFilter::gaussian(3, 5, 1, 2),
        ImageFilter::gaussian(3, 5, 1, 2, options), ImageFilter::convolution({taps, 2, 1}),
        ImageFilter::convolution({taps, 2, 1}, options)}) {
    std::vector<Out> out(6);
    filter.apply(sigmill::ImageView<const In>{in.data(), 3, 2}, sigmill::ImageView<Out>{out.data(), 3, 2});
    filter.apply(sigmill::ImageView<const In>{in.data(), 3, 2}, sigmill::ImageView<Out>{out.data(), 3, 2}, backwards());
    expect_near(out, std::vector<double>(6, 9));
  }
}

TEST(ReleasedLibrary, ImageFilters) {
  expect_image_filters<std::uint8_t, std::uint8_t>();
  expect_image_filters<std::uint8_t, float>();
  expect_image_filters<std::uint16_t, std::uint16_t>();
  expect_image_filters<std::uint16_t, float>();
  expect_image_filters<float, float>();
  expect_image_filters<double, double>();
}

TYPED_TEST(ReleasedRanks, Medians) {
  static_assert(sigmill::Rankable<TypeParam>);
  using enum sigmill::NanPolicy;
  const std::vector<TypeParam> in = {5, 1, 9, 3};
  std::vector<TypeParam> out(in.size());
  EXPECT_EQ(sigmill::value_at_rank<TypeParam>(in, 1), 3);
  EXPECT_THAT(sigmill::values_at_ranks<TypeParam>(in, std::vector<std::size_t>{3, 0}), ElementsAre(9, 1));

  sigmill::RunningMedian<TypeParam>(3).apply(in, out);
  EXPECT_THAT(out, ElementsAre(5, 5, 3, 3));
  const sigmill::RunningMedianOptions highest{
      .percentile = 100, .border = Border::zero, .nan = fill, .trailing = true, .channels = 2};
  sigmill::RunningMedian<TypeParam>(2, highest).apply(in, out, backwards());
  EXPECT_THAT(out, ElementsAre(5, 1, 9, 3));

  sigmill::MedianFilter<TypeParam>(3, 1).apply({in.data(), 4, 1}, {out.data(), 4, 1});
  EXPECT_THAT(out, ElementsAre(5, 5, 3, 3));
  for (const sigmill::MedianFilterOptions& lowest :
       {sigmill::MedianFilterOptions{
            .percentile = 0, .border = Border::mirror, .nan = propagate, .shape = sigmill::MedianShape::disk},
        {0, Border::mirror, omit, sigmill::MedianShape::rectangle}}) {
    sigmill::MedianFilter<TypeParam>(5, 5, lowest).apply({in.data(), 2, 2}, {out.data(), 2, 2}, backwards());
    EXPECT_THAT(out, Each(1));
  }
}

TYPED_TEST(ReleasedFloats, Spectra) {
  using enum sigmill::Taper;
  using enum sigmill::SpectrumScale;
  std::vector<TypeParam> tone(64);
  for (std::size_t i = 0; i < tone.size(); i += 2) tone[i] = i % 4 == 0 ? 2 : -2;
  for (const sigmill::Taper taper : {hann, hamming, blackman, blackman_harris, flattop, bartlett, boxcar}) {
    const sigmill::WelchOptions options{
        .hop = 8, .taper = taper, .detrend = sigmill::Detrend::none, .scale = amplitude, .rate = 8, .channels = 1};
    EXPECT_NEAR(sigmill::welch_spectrum<TypeParam>(tone, 32, options)[8], 2, 1e-4);
  }
  EXPECT_NEAR(sigmill::welch_spectrum<TypeParam>(tone, 32, {0, hann, sigmill::Detrend::constant, power})[8], 2, 1e-4);
  EXPECT_EQ(sigmill::welch_spectrum<TypeParam>(tone, 32),
            sigmill::welch_spectrum<TypeParam>(tone, 32, {.scale = density}));

  EXPECT_EQ(sigmill::Stft<TypeParam>(16).frames(64), 17);
  const sigmill::Stft<TypeParam> stft(
      64, sigmill::StftOptions{.hop = 64, .taper = boxcar, .centred = false, .channels = 1});
  std::vector<std::complex<TypeParam>> bins(stft.bins());
  std::vector<TypeParam> squares(stft.bins());
  stft.transform(tone, bins);
  stft.transform(tone, bins, backwards());
  stft.power(tone, squares);
  stft.power(tone, squares, backwards());
  EXPECT_NEAR(bins[16].real(), 64, 1e-3);
  EXPECT_NEAR(squares[16], 4096, 1e-1);

  const sigmill::MelBands mel(1, 64, 800, 0, 400);
  std::vector<TypeParam> bands(1);
  mel.apply<TypeParam>(squares, bands);
  mel.apply<TypeParam>(squares, bands, 1);
  expect_near(mel.centres(), {200});
  expect_near(bands, {4096.0 / 200});
  EXPECT_EQ(mel.empty_bands(), 0);
}

TEST(ReleasedLibrary, Patterns) {
  using enum sigmill::MatchAlphabet;
  using enum sigmill::MatchMethod;
  const sigmill::PatternMatcher plain({"AAC"});
  EXPECT_THAT(plain.find("GTTAAC"),
              ElementsAre(sigmill::Match{.start = 0, .length = 3, .pattern = 0, .mismatches = 0, .reverse = true},
                          sigmill::Match{3, 3, 0, 0, false}));
  EXPECT_THAT(plain.count("GTTAAC"), ElementsAre(2));
  for (const auto& [alphabet, method] : {std::pair(dna, automatic), {protein, fft}, {text, direct}}) {
    const sigmill::PatternMatcher loose({"AC*GT"}, sigmill::MatchOptions{.alphabet = alphabet,
                                                                         .max_mismatches = 1,
                                                                         .exact_start = 1,
                                                                         .exact_end = 1,
                                                                         .both_strands = false,
                                                                         .ignore_case = true,
                                                                         .any_of_ambiguous_text = false,
                                                                         .method = method});
    std::vector<sigmill::Match> visited;
    loose.for_each("ccaaagt", [&](const sigmill::Match& match) { visited.push_back(match); });
    EXPECT_THAT(visited, ElementsAre(sigmill::Match{2, 5, 0, 1, false}));
    EXPECT_EQ(loose.find("ccaaagt", backwards()), visited);
    EXPECT_THAT(loose.count("ccaaagt", backwards()), ElementsAre(1));
  }
}

TEST(ReleasedLibrary, ExactProducts) {
  using enum sigmill::ProductMethod;
  using sigmill::Integer;
  Integer number = Integer::parse("-0x10") + Integer() - 1;
  number += Integer::from_limbs({0, 1});
  number -= Integer::from_limbs({0, 1}, false);
  EXPECT_EQ(number.decimal() + number.hexadecimal(), "-17-0x11");
  EXPECT_THAT(number.limbs(), ElementsAre(17));
  EXPECT_TRUE(number.negative() && number.bits() == 5);

  const sigmill::Polynomial line{.coefficients = {1, 2}};
  const sigmill::IntegerMatrix stairs{.rows = 2, .columns = 2, .entries = {1, 1, 1, 0}};
  for (const sigmill::ProductMethod method : {automatic, schoolbook, karatsuba, fft}) {
    const sigmill::ExactOptions options{.method = method, .max_bytes = 1 << 20};
    EXPECT_EQ(sigmill::multiply(number, number, options), sigmill::power(number, 2, options));
    EXPECT_EQ(sigmill::multiply(line, line, options), sigmill::power(line, 2, options));
  }
  EXPECT_EQ(sigmill::multiply(stairs, stairs, {strassen}), sigmill::power(stairs, 2, {strassen}));
  EXPECT_EQ(sigmill::multiply(number, sigmill::power(number, 0)), -17);
  EXPECT_THAT(sigmill::multiply(line, sigmill::power(line, 1)).coefficients, ElementsAre(1, 4, 4));
  EXPECT_THAT(sigmill::multiply(stairs, sigmill::power(stairs, 9)).entries, ElementsAre(89, 55, 55, 34));
  try {
    sigmill::power(number, 1'000'000, {.max_bytes = 1000});
    ADD_FAILURE();
  } catch (const sigmill::ResultTooLarge& excess) {
    static_assert(std::is_base_of_v<sigmill::Error, sigmill::ResultTooLarge>);
    EXPECT_GT(excess.needed_bytes, excess.result_bits / 8);
  }
  const std::vector<std::complex<double>> values = sigmill::values_at_roots_of_unity(std::vector<double>{1, 2}, 4);
  EXPECT_NEAR(values[1].imag(), 2, 1e-12);
  expect_near(sigmill::coefficients_from_values(values), {1, 2, 0, 0});
}

}  // namespace
