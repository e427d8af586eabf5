#include <gmock/gmock.h>

#include <cmath>

#include "io/data/display.h"
#include "io/plot/chart.h"
#include "io/plot/figure.h"

namespace sigmill {
namespace {

using ::testing::ElementsAre;

std::vector<std::string> labels(const std::vector<Tick>& ticks) {
  std::vector<std::string> all(ticks.size());
  std::ranges::transform(ticks, all.begin(), &Tick::label);
  return all;
}

Array plot(const Layout& layout, const std::vector<float>& values, std::size_t chunk_rows = 1000) {
  const auto chart = layout.kind == Kind::spectrogram ? make_spectrogram_chart(layout) : make_line_chart(layout);
  const std::size_t rows = values.size() / layout.row_samples();
  for (std::size_t row = 0; row < rows; row += chunk_rows) {
    Array chunk(SampleType::f32, std::min(chunk_rows, rows - row), layout.width, layout.channels);
    std::copy_n(&values[row * layout.row_samples()], chunk.samples<float>().size(), chunk.samples<float>().begin());
    chart->take(std::move(chunk));
  }
  const Drawing drawing = chart->draw("Title");
  return paint_rows(drawing, 0, drawing.height);
}

Rgb pixel(const Array& picture, int x, int y) {
  const std::uint8_t* levels = &picture.samples<std::uint8_t>()[(y * picture.width() + x) * 3];
  return {levels[0], levels[1], levels[2]};
}

/// The pixels of the first channel's line, from the top. All else is grey.
std::vector<Spot> blue_spots(const Array& picture) {
  std::vector<Spot> spots;
  const std::span<const std::uint8_t> levels = picture.samples<std::uint8_t>();
  const std::uint8_t* level = levels.data();
  for (std::size_t y = 0; y < picture.rows(); ++y) {
    for (std::size_t x = 0, width = picture.width(); x < width; ++x, level += 3) {
      if (level[2] > level[0] + 60) spots.push_back({static_cast<double>(x), static_cast<double>(y)});
    }
  }
  return spots;
}

Layout small_spectrogram() {
  return {.kind = Kind::spectrogram, .width = 8, .display = std::make_shared<Display>(Display{.plot_width = 480})};
}

TEST(Ticks, AreRoundAndShareTheirDecimals) {
  EXPECT_THAT(labels(round_ticks(0, 22050, 5)), ElementsAre("0", "5000", "10000", "15000", "20000"));
  EXPECT_THAT(labels(round_ticks(-0.1, 0.3, 4)), ElementsAre("-0.1", "0", "0.1", "0.2", "0.3"));
  EXPECT_THAT(labels(round_ticks(0, 2, 10, 1)), ElementsAre("0", "1", "2"));
  EXPECT_THAT(labels(round_ticks(0, 2e20, 2)), ElementsAre("0", "1e+20", "2e+20"));
  EXPECT_THAT(labels(round_ticks(7, 7, 5)), ElementsAre("7"));
  EXPECT_DOUBLE_EQ(round_ticks(-5, 15, 2)[0].place, 0.25);
}

TEST(Ticks, FollowUnevenBands) {
  const std::vector<Tick> ticks = band_ticks(std::vector<double>{100, 200, 500, 1000, 2000}, 8);
  ASSERT_THAT(labels(ticks), ElementsAre("100", "200", "500", "1000", "2000"));
  EXPECT_DOUBLE_EQ(ticks[2].place, 0.5);
}

TEST(LinePlot, OneSampleOfALongStreamPeaksAtItsPixel) {
  std::vector<float> values(100'000, 1);
  values[25'000] = 100;
  for (const Kind kind : {Kind::signal, Kind::spectrum}) {
    const Spot top = blue_spots(plot({.kind = kind}, values)).at(0);
    EXPECT_NEAR(top.x, kLeftMargin + 1420 / 4.0, 1.5);
    EXPECT_NEAR(top.y, kTopMargin + 732 / 22.0, 2);
  }
}

TEST(LinePlot, AConstantLiesInTheMiddleAndNanLeavesAGap) {
  const std::vector<Spot> spots = blue_spots(plot({}, {3, 3, NAN, 3, 3}));
  EXPECT_GT(spots.size(), 700U);
  for (const Spot& spot : spots) {
    ASSERT_NEAR(spot.y, kTopMargin + 366, 3);
    ASSERT_GT(std::abs(spot.x - kLeftMargin - 710), 350);
  }
}

TEST(LinePlot, EmptyAndMissingDataDrawNoLine) {
  EXPECT_TRUE(blue_spots(plot({}, {})).empty());
  EXPECT_TRUE(blue_spots(plot({.kind = Kind::spectrum}, std::vector<float>(5000, NAN))).empty());
}

TEST(SpectrogramPlot, OneCellOfALongStreamLightsItsPixel) {
  constexpr std::size_t kBands = 8;
  std::vector<float> values(10'000 * kBands, 0);
  values[5025 * kBands + 6] = 1;
  const Array picture = plot(small_spectrogram(), values);
  const auto red = [&](int column, int band) {
    return pixel(picture, kLeftMargin + column, kTopMargin + 600 - 80 * band)[0];
  };
  EXPECT_GT(red(100, 6), 240);
  EXPECT_EQ(red(99, 6) + red(101, 6) + red(100, 5) + red(100, 7), 0);
}

TEST(SpectrogramPlot, MissingValuesAreGreyAndNoFramesAreWhite) {
  EXPECT_THAT(pixel(plot(small_spectrogram(), std::vector<float>(80, NAN)), 140, 100), ElementsAre(200, 200, 200));
  EXPECT_THAT(pixel(plot(small_spectrogram(), {}), 140, 100), ElementsAre(255, 255, 255));
}

TEST(Plots, DoNotDependOnTheChunks) {
  std::vector<float> values(24'000);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = i % 97 == 0 ? NAN : static_cast<float>(i * i % 1009) / 1e4F;
  for (const Layout& layout : {Layout{.channels = 2}, small_spectrogram()}) {
    const Array whole = plot(layout, values, values.size());
    const Array pieces = plot(layout, values, 7);
    EXPECT_TRUE(std::ranges::equal(whole.bytes(), pieces.bytes()));
  }
}

}  // namespace
}  // namespace sigmill
