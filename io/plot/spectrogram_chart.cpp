// A spectrogram as a panel of colours for each channel. A pixel shows the strongest value that it covers, so that a
// click or a thin whistle stays visible in hours of sound.
#include <cmath>
#include <numeric>

#include "io/data/display.h"
#include "io/data/text.h"
#include "io/plot/chart.h"
#include "io/plot/figure.h"
#include "io/plot/pool.h"
#include "io/plot/scale.h"

namespace sigmill {
namespace {

constexpr int kBarMargin = 150;
constexpr std::size_t kNarrowestPicture = 400;
constexpr std::size_t kWidestPicture = 32000;
constexpr std::size_t kMostPanels = 64;
constexpr Rgb kMissingColour{200, 200, 200};

int usual_panel_height(std::size_t channels) {
  return channels == 1 ? 640 : std::max(840 / static_cast<int>(channels), 120);
}

/// From dark to bright, evenly to the eye: every 15th colour of Smith and van der Walt's inferno (CC0), and lines
/// between.
std::array<Rgb, 256> inferno() {
  constexpr int kStep = 15;
  constexpr Rgb kKnots[] = {{0, 0, 4},      {10, 7, 34},     {30, 12, 69},   {56, 9, 98},   {81, 14, 108},
                            {105, 22, 110}, {128, 31, 108},  {152, 39, 102}, {176, 49, 91}, {198, 61, 77},
                            {217, 77, 61},  {233, 97, 43},   {244, 121, 24}, {250, 148, 7}, {252, 176, 20},
                            {248, 205, 55}, {242, 234, 105}, {252, 255, 164}};
  std::array<Rgb, 256> colours{};
  for (int level = 0; level < 256; ++level) {
    for (int part = 0; part < 3; ++part) {
      const int below = kKnots[level / kStep][part];
      const int above = kKnots[(level + kStep - 1) / kStep][part];
      colours[level][part] = static_cast<std::uint8_t>(below + (above - below) * (level % kStep) / kStep);
    }
  }
  return colours;
}

class SpectrogramChart : public Chart {
 public:
  SpectrogramChart(const Layout& layout, Display display, const WriteOptions& options)
      : layout_(layout),
        display_(std::move(display)),
        zoom_(static_cast<int>(display_.plot_width), options.plot.height),
        columns_(static_cast<int>(display_.plot_width) - zoom_(kLeftMargin) - zoom_(kBarMargin)),
        whole_height_(options.plot.height),
        height_(whole_height_ > 0 ? panel_height_in(whole_height_, static_cast<int>(layout.channels), zoom_)
                                  : usual_panel_height(layout.channels)),
        pool_(layout.channels * height_, columns_, layout.length),
        frame_(layout.row_samples(), PeakPool<float>::kNothing),
        covered_(height_) {
    const auto lowest = std::ranges::upper_bound(display_.bands, 0.0);
    if (options.plot.log_y && display_.bands.size() == layout.width && display_.bands.end() - lowest > 1) {
      log_scale_ = {.logarithmic = true, .low = *lowest, .high = display_.bands.back()};
    } else if (options.plot.log_y) {
      options.notify("--log y is ignored, as there are too few bands");
    }
    if (options.plot.log_x) options.notify("--log x is ignored, as a spectrogram's time is always even");
    for (std::size_t row = 0; row < covered_.size(); ++row) covered_[row] = bands_in(row);
  }

  void begin_group(const Layout& /*layout*/, const Group& group) override {
    if (group.count > 1)
      fail("a picture holds one spectrogram, and there are {} groups; give it one of them", group.count);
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

  Drawing draw(const std::string& title) override {
    pool_bands();
    const int top = panel(0).top;
    const int all = panel(layout_.channels - 1).bottom() - top;
    Figure figure(static_cast<int>(display_.plot_width), std::max(top + all + zoom_(kBottomMargin), whole_height_),
                  title, zoom_);
    const std::array<Rgb, 256> colours = inferno();
    if (pool_.rows() > 0) paint(figure, colours);

    // A frame is centred on its time.
    Axis time = layout_.axis;
    time.origin -= 0.5 / time.rate();
    const Scale along{labels_of(time), false, time.at(0), time.at(std::max<std::int64_t>(pool_.rows(), 1))};
    const std::vector<Tick> across = along.ticks(zoom_.room_in(columns_), false);
    std::vector<double> bands = display_.bands;
    const bool known = bands.size() == layout_.width;
    bands.resize(layout_.width);
    if (!known) std::iota(bands.begin(), bands.end(), 0.0);
    const int room = zoom_.room_in(height_);
    const std::vector<Tick> up = log_scale_ ? log_scale_->ticks(room, true) : band_ticks(bands, std::max(room / 45, 3));
    for (std::size_t channel = 0; channel < layout_.channels; ++channel) {
      const Panel area = panel(channel);
      figure.frame(area);
      figure.vertical_axis(area, up, Figure::Side::left);
      figure.horizontal_axis(area, across, channel + 1 == layout_.channels ? axis_name(layout_) : "");
      if (layout_.channels > 1 || has_channel_names(layout_)) {
        figure.text(channel_caption(layout_, channel), {area.x(0), 1.0 * area.top - zoom_(15)}, Anchor::start,
                    columns_);
      }
      if (pool_.rows() == 0) figure.text("No values", {area.x(0.5), area.y(0.5)}, Anchor::middle);
    }
    const std::string frequency = with_unit("Frequency", time.unit == "s" ? "Hz" : "cycles per sample");
    figure.upward_text(known ? frequency : "Band", {1.0 * zoom_(18), top + all / 2.0}, all + top);
    draw_colour_bar(figure, {panel(0).right() + zoom_(24), top, zoom_(24), all}, colours);
    return figure.take();
  }

 private:
  Panel panel(std::size_t channel) const {
    return {zoom_(kLeftMargin), zoom_(kTopMargin) + static_cast<int>(channel) * (height_ + zoom_(kPanelGap)), columns_,
            height_};
  }

  /// The bands whose middles lie in a row of pixels, or else the band that the row lies in.
  std::pair<std::size_t, std::size_t> bands_in(std::size_t row) const {
    const std::size_t bands = layout_.width;
    const std::size_t height = height_;
    if (!log_scale_) {
      const auto edge = [&](std::size_t i) { return (2 * i * bands + height - 1) / (2 * height); };
      const std::size_t around = (2 * row + 1) * bands / (2 * height);
      return bands > height ? std::pair{edge(row), edge(row + 1)} : std::pair{around, around + 1};
    }
    const auto frequency = [&](double offset) {
      return log_scale_->low *
             std::pow(log_scale_->high / log_scale_->low, (static_cast<double>(row) + offset) / (height_ - 1));
    };
    const auto above = [&](double offset) -> std::size_t {
      return std::ranges::lower_bound(display_.bands, frequency(offset)) - display_.bands.begin();
    };
    if (above(-0.5) < above(0.5)) return {above(-0.5), above(0.5)};
    std::size_t nearest = std::min(above(0), bands - 1);
    if (nearest > 0 && display_.bands[nearest - 1] + display_.bands[nearest] > 2 * frequency(0)) --nearest;
    return {nearest, nearest + 1};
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
    std::vector<PixelMark> panels(layout_.channels);
    for (std::size_t channel = 0; channel < panels.size(); ++channel) {
      panels[channel] = {panel(channel), std::vector<Rgb>(static_cast<std::size_t>(columns_) * height_)};
    }
    for (int column = 0; column < columns_; ++column) {
      const std::vector<float> peaks = pool_.part(column, columns_);
      const float* peak = peaks.data();
      for (PixelMark& mark : panels) {
        for (std::ptrdiff_t y = height_ - 1; y >= 0; --y, ++peak) {
          const double level = ((display_.decibels ? *peak : per_octave * std::log2(*peak)) - zero) * steps;
          mark.pixels[y * columns_ + column] =
              std::isnan(level) ? kMissingColour : colours[static_cast<int>(std::clamp(level, 0.0, 255.0))];
        }
      }
    }
    for (PixelMark& mark : panels) figure.add(std::move(mark));
  }

  void draw_colour_bar(Figure& figure, const Panel& bar, const std::array<Rgb, 256>& colours) const {
    PixelMark mark{bar};
    for (int row = bar.height; row-- > 0;)
      mark.pixels.insert(mark.pixels.end(), bar.width, colours[row * 256 / bar.height]);
    figure.add(std::move(mark));
    figure.frame(bar);
    figure.vertical_axis(
        bar, round_ticks(display_.lowest, display_.highest, std::clamp(zoom_.room_in(bar.height) / 40, 2, 10)),
        Figure::Side::right);
    const std::string quantity = display_.quantity.empty() ? "Level" : display_.quantity;
    figure.upward_text(with_unit(quantity, display_.audio ? "dBFS" : "dB"), {1.0 * bar.right() + zoom_(80), bar.y(0.5)},
                       bar.height + zoom_(kTopMargin));
  }

  Layout layout_;
  Display display_;
  Zoom zoom_;
  int columns_;
  int whole_height_;
  int height_;
  PeakPool<float> pool_;
  std::vector<float> frame_;
  std::vector<std::pair<std::size_t, std::size_t>> covered_;
  std::optional<Scale> log_scale_;
};

}  // namespace

std::unique_ptr<Chart> make_spectrogram_chart(const Layout& layout, const WriteOptions& options) {
  Display display = layout.display ? *layout.display : Display{};
  if (options.plot.width > 0) display.plot_width = options.plot.width;
  if (layout.channels > kMostPanels) {
    fail("a plot has room for {} channels, and there are {}; write .npy instead", kMostPanels, layout.channels);
  }
  if (display.plot_width < kNarrowestPicture || display.plot_width > kWidestPicture) {
    fail("a plot is {} to {} pixels wide, not {}; change --width", kNarrowestPicture, kWidestPicture,
         display.plot_width);
  }
  return std::make_unique<SpectrogramChart>(layout, std::move(display), options);
}

}  // namespace sigmill
