// Signals, spectra and windows as lines. Where a column of pixels covers several rows, the line spans their extremes.
#include <cmath>
#include <complex>

#include "io/data/display.h"
#include "io/data/text.h"
#include "io/plot/chart.h"
#include "io/plot/figure.h"
#include "io/plot/pool.h"
#include "io/plot/record_marks.h"

namespace sigmill {
namespace {

constexpr int kChartWidth = 1600;
constexpr int kLineColumns = kChartWidth - kLeftMargin - 50;
constexpr int kLinesHeight = 732;
constexpr int kLowestLinePanel = 150;
constexpr std::size_t kMostLinePanels = 8;
constexpr double kDeepestDecibels = 160;  // Below a spectrum's peak. Anything lower is rounding error.
constexpr double kLargestValue = 1e300;   // Differences of these stay finite.

/// Hues a golden angle apart, from blue, so that neighbours differ however many there are.
Rgb line_colour(std::size_t channel) {
  const double hue = 3.7 + 2.39996 * static_cast<double>(channel);
  const auto level = [&](double peak) { return static_cast<std::uint8_t>(112 + 92 * std::cos(hue - peak)); };
  return {level(0), level(2.0944), level(4.1888)};
}

struct Extremes {
  double low = 0;
  double high = 0;
};

class LineChart : public Chart {
 public:
  explicit LineChart(const Layout& layout)
      : layout_(layout),
        display_(layout.display ? *layout.display : Display{}),
        pool_(2 * layout.channels, kLineColumns, layout.length) {
    if (!layout.display && is_complex(layout.type)) display_ = {.quantity = "Magnitude", .decibels_per_decade = 20};
    if (display_.quantity.empty()) display_.quantity = is_spectrum() ? "Level" : layout.audio ? "Amplitude" : "Value";
  }

  void take(const Chunk& chunk) override {
    if (is_windows()) return take_windows(std::get<Table>(chunk));
    const auto& rows = std::get<Array>(chunk);
    if (rows.type() == SampleType::c64) return pool(rows.samples<std::complex<float>>());
    if (rows.type() == SampleType::c128) return pool(rows.samples<std::complex<double>>());
    visit_real(rows.type(), [&]<class T>() { pool(rows.samples<T>()); });
  }

  Array draw(const std::string& title) override {
    collect_traces();
    // Waveforms would hide each other.
    const bool apart = is_windows() || (layout_.audio && !is_spectrum() && layout_.channels <= kMostLinePanels);
    const int panels = apart ? static_cast<int>(layout_.channels) : 1;
    const int height = std::max((kLinesHeight + kPanelGap) / panels - kPanelGap, kLowestLinePanel);
    const int all = panels * (height + kPanelGap) - kPanelGap;
    Figure figure(kChartWidth, kTopMargin + all + kBottomMargin, title);

    const auto range_of = [&](int index) {
      return value_range(is_windows() ? std::span(traces_).subspan(index, 1) : std::span(traces_));
    };
    const auto ticks_of = [&](Extremes range) { return round_ticks(range.low, range.high, std::max(height / 60, 4)); };
    int widest = 0;
    for (int index = 0; index < panels; ++index) {
      for (const Tick& tick : ticks_of(range_of(index))) widest = std::max(widest, figure.measure(tick.label));
    }
    const int left = std::max(kLeftMargin, widest + 60);
    Panel panel{left, kTopMargin, kLeftMargin + kLineColumns - left, height};
    const int tick_room = is_windows() ? panel.width * 2 / 3 : panel.width;  // Positions have up to nine digits.
    const std::vector<Tick> across = row_ticks(layout_.axis, 0, std::max<std::int64_t>(pool_.rows() - 1, 0), tick_room);
    const std::string across_name = is_windows() ? records_.axis_name() : axis_name(layout_);
    for (int index = 0; index < panels; ++index, panel.top += height + kPanelGap) {
      const std::size_t end = apart ? index + 1 : layout_.channels;
      const Extremes range = range_of(index);
      const std::vector<Tick> up = ticks_of(range);
      figure.grid(panel, across, up);
      for (std::size_t channel = index; channel < end; ++channel) draw_trace(figure, panel, channel, range);
      figure.frame(panel);
      figure.vertical_axis(panel, up, Figure::Side::left);
      figure.horizontal_axis(panel, across, index + 1 == panels ? across_name : "");
      if (is_windows()) {
        records_.draw(figure, panel, index == 0);
        figure.upward_text(display_.panels[index], {28, panel.y(0.5)});
      } else if (layout_.channels > 1 || has_channel_names(layout_)) {
        draw_legend(figure, panel, index, end);
      }
      if (!has_values_) figure.text("No values", {panel.x(0.5), panel.y(0.55)}, Figure::Anchor::middle);
    }
    if (!is_windows()) figure.upward_text(value_name(), {28, kTopMargin + all / 2.0});
    return figure.take();
  }

 private:
  bool is_spectrum() const { return layout_.kind == Kind::spectrum; }
  bool is_windows() const { return layout_.kind == Kind::table; }

  void take_windows(const Table& table) {
    records_.take(table);
    const std::size_t channels = layout_.channels;
    std::vector<double> samples(table.rows() * channels);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const auto& values = std::get<std::vector<double>>(table.columns[table.columns.size() - channels + channel]);
      for (std::size_t row = 0; row < values.size(); ++row) samples[row * channels + channel] = values[row];
    }
    pool<double>(samples);
  }

  /// A channel's two lanes are its highest value and its negated lowest.
  template <class T>
  void pool(std::span<const T> samples) {
    const std::size_t channels = layout_.channels;
    while (!samples.empty()) {
      const std::size_t rows = std::min(pool_.room(), samples.size() / channels);
      for (std::size_t channel = 0; channel < channels; ++channel) {
        Extremes seen{HUGE_VAL, -HUGE_VAL};
        for (std::size_t row = 0; row < rows; ++row) {
          const double value = height_of(samples[row * channels + channel]);
          seen = {std::min(seen.low, value), std::max(seen.high, value)};
        }
        const double lanes[] = {seen.high, -seen.low};
        if (seen.low <= seen.high) raise_peaks(&pool_.open()[2 * channel], lanes, 2);
      }
      pool_.advance(rows);
      samples = samples.subspan(rows * channels);
    }
  }

  static double height_of(double value) { return value; }
  static double height_of(std::complex<double> value) { return std::abs(value); }

  void collect_traces() {
    const std::int64_t count = std::min<std::int64_t>(pool_.rows(), kLineColumns);
    traces_.resize(layout_.channels);
    bool negative = false;
    for (std::int64_t index = 0; index < count; ++index) {
      const std::vector<double> peaks = pool_.part(index, count);
      for (std::size_t channel = 0; channel < layout_.channels; ++channel) {
        const Extremes point{-peaks[2 * channel + 1], peaks[2 * channel]};
        traces_[channel].push_back(point);
        negative |= point.low < 0;
        has_values_ |= !std::isnan(point.low);
      }
    }
    if (!is_spectrum() || display_.decibels || negative) return;
    display_.decibels = true;
    const auto level = [&](double value) { return display_.decibels_per_decade * std::log10(value); };
    for (std::vector<Extremes>& trace : traces_) {
      for (Extremes& point : trace) point = {level(point.low), level(point.high)};
    }
  }

  Extremes value_range(std::span<const std::vector<Extremes>> traces) const {
    Extremes range{HUGE_VAL, -HUGE_VAL};
    for (const std::vector<Extremes>& trace : traces) {
      for (const Extremes& point : trace) {
        for (const double value : {point.low, point.high}) {
          if (std::abs(value) <= kLargestValue) range = {std::min(range.low, value), std::max(range.high, value)};
        }
      }
    }
    if (range.low > range.high) return display_.decibels ? Extremes{-kDeepestDecibels, 0} : Extremes{-1, 1};
    if (display_.decibels) range.low = std::max(range.low, range.high - kDeepestDecibels);
    const double largest = std::max(std::abs(range.low), std::abs(range.high));
    if (largest < 1 / kLargestValue) return {-1, 1};
    if (layout_.audio && !is_spectrum()) range = {-largest, largest};
    const double margin = 0.05 * (range.high - range.low > largest * 1e-13 ? range.high - range.low : largest);
    return {range.low - margin, range.high + margin};
  }

  std::string value_name() const {
    if (!display_.decibels) {
      return with_unit(display_.quantity, layout_.audio && !layout_.display ? "full scale = 1" : display_.unit);
    }
    return with_unit(display_.quantity, display_.unit.empty() ? "dB" : "dB re " + display_.unit);
  }

  void draw_trace(Figure& figure, const Panel& panel, std::size_t channel, Extremes range) const {
    const std::vector<Extremes>& trace = traces_[channel];
    const auto y = [&](double value) {
      return panel.y(std::clamp((value - range.low) / (range.high - range.low), 0.0, 1.0));
    };
    const int thickness = pool_.rows() <= kLineColumns / 2 ? 2 : 1;
    std::vector<Spot> run;
    const auto end_run = [&] {
      figure.pen().stroke(figure.sheet(), run, line_colour(channel), thickness);
      run.clear();
    };
    for (std::size_t index = 0; index < trace.size(); ++index) {
      if (std::isnan(trace[index].low)) {
        end_run();
        continue;
      }
      const double x =
          panel.x(trace.size() == 1 ? 0.5 : static_cast<double>(index) / static_cast<double>(trace.size() - 1));
      double near = y(trace[index].low);
      double far = y(trace[index].high);
      if (!run.empty() && std::abs(far - run.back().y) < std::abs(near - run.back().y)) std::swap(near, far);
      run.push_back({x, near});
      if (far != near) run.push_back({x, far});
    }
    end_run();
  }

  /// In a row above the panel, where it covers no data.
  void draw_legend(Figure& figure, const Panel& panel, std::size_t first, std::size_t end) const {
    constexpr int kSwatch = 28;
    constexpr int kRoomForTheRest = 170;
    const int y = panel.top - 17;
    int x = panel.left;
    for (std::size_t channel = first; channel < end; ++channel) {
      const std::string label = channel_caption(layout_, channel);
      const int width = kSwatch + 8 + figure.measure(label);
      if (channel > first && x + width > panel.right() - (channel + 1 < end ? kRoomForTheRest : 0)) {
        return figure.text(fmt::format("and {} more", end - channel), {1.0 * x, 1.0 * y}, Figure::Anchor::start);
      }
      figure.fill({x, y - 2, kSwatch, 4}, line_colour(channel));
      figure.text(label, {x + kSwatch + 8.0, 1.0 * y}, Figure::Anchor::start);
      x += width + kSwatch;
    }
  }

  Layout layout_;
  Display display_;
  PeakPool<double> pool_;
  std::vector<std::vector<Extremes>> traces_;
  RecordMarks records_;
  bool has_values_ = false;
};

}  // namespace

std::unique_ptr<Chart> make_line_chart(const Layout& layout) {
  if (layout.kind != Kind::table) return std::make_unique<LineChart>(layout);
  if (!layout.display || layout.display->panels.empty()) {
    fail("of tables, only the windows of gc can be plotted; use tsv, csv, json or jsonl");
  }
  Layout windows = layout;
  windows.channels = layout.display->panels.size();
  return std::make_unique<LineChart>(windows);
}

}  // namespace sigmill
