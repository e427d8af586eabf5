#include <complex>
#include <numbers>

#include "harness.h"

namespace sigmill::test {
namespace {

using Phasors = std::vector<std::complex<double>>;

/// The transform of each channel by its definition. A signal has width 1.
Phasors dft_by_definition(const Phasors& in, const Layout& layout, bool inverse) {
  const std::size_t width = layout.width;
  const std::size_t points = in.size() / layout.channels;
  const std::size_t height = points / width;
  Phasors out(in.size());
  for (std::size_t k = 0; k < points; ++k) {
    for (std::size_t j = 0; j < points; ++j) {
      const double turns = double(k % width * (j % width) % width) / double(width) +
                           double(k / width * (j / width) % height) / double(height);
      const auto factor = std::polar(inverse ? 1 / double(points) : 1, (inverse ? 2 : -2) * std::numbers::pi * turns);
      for (std::size_t c = 0; c < layout.channels; ++c)
        out[k * layout.channels + c] += factor * in[j * layout.channels + c];
    }
  }
  return out;
}

template <class T>
double error_against(const std::vector<T>& got, const Phasors& expected) {
  double error = got.size() == expected.size() ? 0 : INFINITY;
  double norm = 0;
  for (std::size_t i = 0; i < std::min(got.size(), expected.size()); ++i) {
    error += std::norm(std::complex<double>(got[i]) - expected[i]);
    norm += std::norm(expected[i]);
  }
  return std::sqrt(error / norm);
}

void expect_definition(const Item& item, const Phasors& values) {
  for (const bool inverse : {false, true}) {
    const Phasors expected = dft_by_definition(values, item.layout, inverse);
    const std::string options = inverse ? "inverse" : "";
    const Item doubles = run_stage(*find_stage("fft"), options, item);
    const Item single = run_stage(*find_stage("fft"), options + " precision=single", item);
    EXPECT_LT(error_against(doubles.values<std::complex<double>>(), expected), 1e-14);
    EXPECT_LT(error_against(single.values<std::complex<float>>(), expected), 1e-6);
  }
}

TEST(FftStage, EqualsTheDefinitionForRealAndComplexSignalsAndImages) {
  for (const std::size_t width : {0, 1, 5, 6}) {
    for (const std::size_t rows : {1, 2, 11, 24}) {
      SCOPED_TRACE(testing::Message() << width << " x " << rows);
      const Layout layout{
          .kind = width == 0 ? Kind::signal : Kind::image, .width = std::max<std::size_t>(width, 1), .channels = 2};
      const std::vector<double> reals = random_values<double>(rows * layout.row_samples(), rows);
      Phasors values(reals.begin(), reals.end());
      expect_definition(array_item(reals, layout, 5), values);
      for (std::size_t i = 0; i < values.size(); ++i) values[i].imag(reals[reals.size() - 1 - i] / 2);
      expect_definition(array_item(values, layout, 5), values);
    }
  }
}

TEST(FftStage, TheInverseRestoresAStreamOfManyChunks) {
  const std::vector<double> samples = random_values<double>(40'000, 1);
  for (const Layout& layout : {Layout{}, Layout{.kind = Kind::image, .width = 250}}) {
    Item stream = array_item(samples, layout, 77);
    stream.layout.length.reset();
    const Item back = run_stage(*find_stage("fft"), "inverse", run_stage(*find_stage("fft"), "", stream));
    EXPECT_LT(error_against(back.values<std::complex<double>>(), {samples.begin(), samples.end()}), 1e-14);
  }
}

TEST(FftStage, RefusesByTheHeaderAloneWhatCannotFit) {
  const auto error_for = [](std::int64_t length) {
    return error_of([&] { run_stage(*find_stage("fft"), "", {{.length = length, .channels = 8}}); });
  };
  EXPECT_THAT(error_for(0), testing::HasSubstr("no samples"));
  EXPECT_THAT(error_for(1 << 30), testing::HasSubstr("raise --max-memory"));
  EXPECT_THAT(error_for(std::int64_t{1} << 40), testing::HasSubstr("limit of 2147483648 points"));
}

TEST(ImageSpectrum, IsTheCentredLogMagnitudeOfAllButAlpha) {
  for (const std::size_t width : {5, 6}) {
    const std::size_t height = 11 - width;
    const Layout layout{.kind = Kind::image, .width = width, .channels = 2, .alpha = 1};
    const std::vector<std::uint8_t> pixels = random_values<std::uint8_t>(width * height * 2, 1);
    const Phasors transform = dft_by_definition({pixels.begin(), pixels.end()}, layout, false);
    Phasors expected(width * height);
    for (std::size_t i = 0; i < expected.size(); ++i) {
      expected[(i / width + height / 2) % height * width + (i + width / 2) % width] =
          std::log1p(std::abs(transform[2 * i]));
    }
    const Item image = array_item(pixels, layout, 2);
    EXPECT_LT(error_against(run_stage(*find_stage("spectrum"), "", image).values(), expected), 1e-6);
    EXPECT_THAT(error_of([&] { run_stage(*find_stage("spectrum"), "size=4", image); }), testing::HasSubstr("--size"));
  }
}

}  // namespace
}  // namespace sigmill::test
