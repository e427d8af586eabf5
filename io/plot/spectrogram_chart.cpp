// A spectrogram as a panel of colours for each channel. A pixel shows the strongest value that it covers, so that a
// click or a thin whistle stays visible in hours of sound.
#include <cmath>
#include <numeric>

#include "io/data/display.h"
#include "io/data/text.h"
#include "io/plot/chart.h"
#include "io/plot/figure.h"
#include "io/plot/pool.h"

namespace sigmill {
namespace {

constexpr int kBarMargin = 150;
constexpr std::size_t kNarrowestPicture = 400;
constexpr std::size_t kWidestPicture = 32000;
constexpr std::size_t kMostPanels = 64;
constexpr Rgb kMissingColour{200, 200, 200};

int panel_height(std::size_t channels) { return channels == 1 ? 640 : std::max(840 / static_cast<int>(channels), 120); }

class SpectrogramChart : public Chart {
 public:
  SpectrogramChart(const Layout& layout, Display display)
      : layout_(layout),
        display_(std::move(display)),
        columns_(static_cast<int>(display_.plot_width) - kLeftMargin - kBarMargin),
        height_(panel_height(layout.channels)),
        pool_(layout.channels * height_, columns_, layout.length),
        frame_(layout.row_samples(), PeakPool<float>::kNothing) {
    // The bands whose middles lie in each row of pixels, or else the band that the row lies in.
    const std::size_t bands = layout.width;
    const std::size_t height = height_;
    for (std::size_t row = 0; row < height; ++row) {
      const auto edge = [&](std::size_t i) { return (2 * i * bands + height - 1) / (2 * height); };
      const std::size_t around = (2 * row + 1) * bands / (2 * height);
      covered_.push_back(bands > height ? std::pair{edge(row), edge(row + 1)} : std::pair{around, around + 1});
    }
  }

  void take(const Chunk& chunk) override {
    const auto& rows = std::get<Array>(chunk);
    visit_float(rows.type(), [&]<class T>() {
      const std::size_t count = frame_.size();
      float* const peaks = frame_.data();
      const T* values = rows.samples<T>().data();
      for (std::size_t row = 0; row < rows.rows(); ++row, values += count) {
        for (std::size_t i = 0; i < count; ++i) peaks[i] = peak_of(peaks[i], static_cast<float>(values[i]));
        if (pool_.room() == 1) pool_bands();
        pool_.advance(1);
      }
    });
  }

  Array draw(const std::string& title) override {
    pool_bands();
    const int all = static_cast<int>(layout_.channels) * (height_ + kPanelGap) - kPanelGap;
    Figure figure(static_cast<int>(display_.plot_width), kTopMargin + all + kBottomMargin, title);
    const std::array<Rgb, 256> colours = figure.pen().colour_map();
    if (pool_.rows() > 0) paint(figure, colours);

    // A frame is centred on its time.
    Axis time = layout_.axis;
    time.origin -= 0.5 / time.rate();
    const std::vector<Tick> across = row_ticks(time, 0, std::max<std::int64_t>(pool_.rows(), 1), columns_);
    std::vector<double> bands = display_.bands;
    const bool known = bands.size() == layout_.width;
    bands.resize(layout_.width);
    if (!known) std::iota(bands.begin(), bands.end(), 0.0);
    const std::vector<Tick> up = band_ticks(bands, std::max(height_ / 45, 3));
    for (std::size_t channel = 0; channel < layout_.channels; ++channel) {
      const Panel area = panel(channel);
      figure.frame(area);
      figure.vertical_axis(area, up, Figure::Side::left);
      figure.horizontal_axis(area, across, channel + 1 == layout_.channels ? axis_name(layout_) : "");
      if (layout_.channels > 1 || has_channel_names(layout_)) {
        figure.text(channel_caption(layout_, channel), {area.x(0), area.top - 15.0}, Figure::Anchor::start);
      }
      if (pool_.rows() == 0) figure.text("No values", {area.x(0.5), area.y(0.5)}, Figure::Anchor::middle);
    }
    const std::string frequency = with_unit("Frequency", time.unit == "s" ? "Hz" : "cycles per sample");
    figure.upward_text(known ? frequency : "Band", {18, kTopMargin + all / 2.0});
    draw_colour_bar(figure, {kLeftMargin + columns_ + 24, kTopMargin, 24, all}, colours);
    return figure.take();
  }

 private:
  Panel panel(std::size_t channel) const {
    return {kLeftMargin, kTopMargin + static_cast<int>(channel) * (height_ + kPanelGap), columns_, height_};
  }

  /// Moves the peaks of the frames since the last call into the open bucket, at the panel's height.
  void pool_bands() {
    float* peak = pool_.open().data();
    for (std::size_t channel = 0; channel < layout_.channels; ++channel) {
      for (const auto& [first, end] : covered_) {
        for (std::size_t band = first; band < end; ++band) {
          *peak = peak_of(*peak, frame_[band * layout_.channels + channel]);
        }
        ++peak;
      }
    }
    std::ranges::fill(frame_, PeakPool<float>::kNothing);
  }

  void paint(Figure& figure, const std::array<Rgb, 256>& colours) const {
    const double zero = display_.decibels_per_decade * std::log10(display_.full_scale) + display_.lowest;
    const double steps = 256 / (display_.highest - display_.lowest);
    const double per_octave = display_.decibels_per_decade * std::log10(2.0);
    const Sheet sheet = figure.sheet();
    for (int column = 0; column < columns_; ++column) {
      const std::vector<float> peaks = pool_.part(column, columns_);
      const float* peak = peaks.data();
      for (std::size_t channel = 0; channel < layout_.channels; ++channel) {
        const Panel area = panel(channel);
        for (std::ptrdiff_t y = area.bottom() - 1; y >= area.top; --y, ++peak) {
          const double level = ((display_.decibels ? *peak : per_octave * std::log2(*peak)) - zero) * steps;
          const Rgb& colour =
              std::isnan(level) ? kMissingColour : colours[static_cast<int>(std::clamp(level, 0.0, 255.0))];
          std::ranges::copy(colour, sheet.pixels + (y * sheet.width + area.left + column) * 3);
        }
      }
    }
  }

  void draw_colour_bar(Figure& figure, const Panel& bar, const std::array<Rgb, 256>& colours) const {
    for (int row = 0; row < bar.height; ++row) {
      figure.fill({bar.left, bar.bottom() - 1 - row, bar.width, 1}, colours[row * 256 / bar.height]);
    }
    figure.frame(bar);
    figure.vertical_axis(bar, round_ticks(display_.lowest, display_.highest, 10), Figure::Side::right);
    const std::string quantity = display_.quantity.empty() ? "Level" : display_.quantity;
    figure.upward_text(with_unit(quantity, display_.audio ? "dBFS" : "dB"), {bar.right() + 80.0, bar.y(0.5)});
  }

  Layout layout_;
  Display display_;
  int columns_;
  int height_;
  PeakPool<float> pool_;
  std::vector<float> frame_;
  std::vector<std::pair<std::size_t, std::size_t>> covered_;
};

}  // namespace

std::unique_ptr<Chart> make_spectrogram_chart(const Layout& layout) {
  Display display = layout.display ? *layout.display : Display{};
  if (layout.channels > kMostPanels) {
    fail("a plot has room for {} channels, and there are {}; write .npy instead", kMostPanels, layout.channels);
  }
  if (display.plot_width < kNarrowestPicture || display.plot_width > kWidestPicture) {
    fail("a plot is {} to {} pixels wide, not {}; change --width", kNarrowestPicture, kWidestPicture,
         display.plot_width);
  }
  return std::make_unique<SpectrogramChart>(layout, std::move(display));
}

}  // namespace sigmill
