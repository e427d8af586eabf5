// Signals, spectra and windows as lines. Where a column of pixels covers several rows, the line spans their extremes.
#include <cmath>

#include "io/data/display.h"
#include "io/data/text.h"
#include "io/plot/chart.h"
#include "io/plot/figure.h"
#include "io/plot/trace_collector.h"

namespace sigmill {
namespace {

constexpr int kChartWidth = 1600;
constexpr int kChartHeight = 900;
constexpr int kRightMargin = 50;
constexpr int kLowestLinePanel = 150;
constexpr std::size_t kMostLinePanels = 8;
constexpr double kDeepestDecibels = 160;  // Below a spectrum's peak. Anything lower is rounding error.
constexpr double kLargestValue = 1e300;   // Differences of these stay finite.

/// Columns share a panel if each spans at least this part of it.
constexpr double kLeastShareOfPanel = 0.25;

/// Hues a golden angle apart, from blue, so that neighbours differ however many there are.
Rgb line_colour(std::size_t index) {
  const double hue = 3.7 + 2.39996 * static_cast<double>(index);
  const auto level = [&](double peak) { return static_cast<std::uint8_t>(112 + 92 * std::cos(hue - peak)); };
  return {level(0), level(2.0944), level(4.1888)};
}

struct Extremes {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  Extremes with(Extremes other) const { return {std::min(low, other.low), std::max(high, other.high)}; }
};

struct LinePanel {
  std::vector<const Trace*> traces;
  Extremes range;
  double narrowest = HUGE_VAL;  // The least range of a trace.
};

/// A line through single values, or the band between the extremes of many.
void draw_trace(Figure& figure, const Panel& panel, const Trace& trace, const Scale& across, const Scale& up) {
  const auto spot = [&](double x, double value) {
    return Spot{panel.x(across.place_of(x)), panel.y(std::clamp(up.place_of(value), 0.0, 1.0))};
  };
  const auto is_gap = [](const TracePoint& point) { return std::isnan(point.low); };
  const bool sparse = std::ssize(trace.points) <= panel.width / 2;
  for (auto first = trace.points.begin(); first != trace.points.end();) {
    const std::span<const TracePoint> run(first, std::find_if(first, trace.points.end(), is_gap));
    first += std::max<std::ptrdiff_t>(std::ssize(run), 1);
    if (run.empty()) continue;
    LineMark line{.colour = line_colour(trace.colour), .thickness = sparse ? 2 : 1.3};
    line.filled = std::ranges::any_of(run, [](const TracePoint& point) { return point.low < point.high; });
    line.spots.reserve(2 * run.size());
    for (const TracePoint& point : run) line.spots.push_back(spot(point.x, point.high));
    for (auto point = run.rbegin(); line.filled && point != run.rend(); ++point)
      line.spots.push_back(spot(point->x, point->low));
    if (line.spots.size() == 1) line.thickness = 6;
    figure.add(std::move(line));
  }
}

/// In a row above the panel, where it covers no data.
void draw_legend(Figure& figure, const Panel& panel, std::span<const Trace* const> traces) {
  const int swatch = figure.zoom()(28);
  const int gap = figure.zoom()(8);
  const int room_for_the_rest = figure.zoom()(170);
  const int y = panel.top - figure.zoom()(17);
  const int longest =
      std::max(panel.width / static_cast<int>(std::min<std::size_t>(traces.size(), 4)) - 3 * swatch, 100);
  int x = panel.left;
  for (std::size_t at = 0; at < traces.size(); ++at) {
    const int width = swatch + gap + std::min(figure.measure(traces[at]->label), longest);
    if (at > 0 && x + width > panel.right() - (at + 1 < traces.size() ? room_for_the_rest : 0)) {
      return figure.text(fmt::format("and {} more", traces.size() - at), {1.0 * x, 1.0 * y}, Anchor::start);
    }
    figure.fill({x, y - 2, swatch, 4}, line_colour(traces[at]->colour));
    figure.text(traces[at]->label, {x + 1.0 * swatch + gap, 1.0 * y}, Anchor::start, longest);
    x += width + swatch;
  }
}

class LineChart : public Chart {
 public:
  LineChart(const Layout& layout, const WriteOptions& options)
      : layout_(layout),
        display_(layout.display ? *layout.display : Display{}),
        width_(options.plot.width > 0 ? options.plot.width : kChartWidth),
        height_(options.plot.height),
        zoom_(width_, height_),
        log_y_(options.plot.log_y && !display_.decibels),
        collector_(layout, width_ - zoom_(kLeftMargin) - zoom_(kRightMargin), options) {
    if (!layout.display && is_complex(layout.type)) display_ = {.quantity = "Magnitude", .decibels_per_decade = 20};
    if (display_.quantity.empty()) display_.quantity = is_spectrum() ? "Level" : layout.audio ? "Amplitude" : "Value";
    if (options.plot.log_y && !log_y_) options.notify("--log y is ignored, as decibels are logarithms already");
  }

  void begin_group(const Layout& layout, const Group& group) override { collector_.begin_group(layout, group); }
  void take(const Chunk& chunk) override { collector_.take(chunk); }

  Drawing draw(const std::string& title) override {
    std::vector<Trace> traces = collector_.finish();
    if (is_spectrum() && !display_.decibels && !log_y_ && display_.panels.empty()) turn_to_decibels(traces);
    const std::vector<LinePanel> panels = panels_of(traces);
    const int count = static_cast<int>(panels.size());
    const int height = height_ > 0 ? panel_height_in(height_, count, zoom_)
                                   : std::max(panel_height_in(kChartHeight, count), kLowestLinePanel);
    const int top = zoom_(kTopMargin);
    const int gap = zoom_(kPanelGap);
    const int all = count * (height + gap) - gap;
    Figure figure(width_, height_ > 0 ? height_ : std::max(top + all + kBottomMargin, kChartHeight), title, zoom_);

    int widest = 0;
    for (const LinePanel& lines : panels) {
      for (const Tick& tick : scale_of(lines, panels).ticks(zoom_.room_in(height), true))
        widest = std::max(widest, figure.measure(tick.label));
    }
    const int left = std::clamp(widest + zoom_(60), zoom_(kLeftMargin), width_ / 2);
    const double name_x = zoom_(28);
    Panel panel{left, top, width_ - zoom_(kRightMargin) - left, height};
    for (const LinePanel& lines : panels) {
      draw_panel(figure, panel, lines, scale_of(lines, panels), &lines == &panels.back());
      collector_.records().draw(figure, panel, collector_.scale(), &lines == &panels.front());
      if (!is_sound())
        figure.upward_text(name_of(lines), {name_x, panel.y(0.5)}, height + (count == 1 ? top : gap - zoom_(10)));
      panel.top += height + gap;
    }
    if (is_sound()) figure.upward_text(value_name(), {name_x, top + all / 2.0}, all + top);
    return figure.take();
  }

 private:
  bool is_spectrum() const { return layout_.kind == Kind::spectrum; }
  bool is_sound() const { return layout_.audio && !is_spectrum(); }

  /// For a spectrum of unlike quantities: the panel whose first word starts the channel's name. Else empty.
  std::string quantity_of(std::size_t channel) const {
    const std::string name = is_spectrum() ? channel_caption(layout_, channel) : "";
    const auto found = std::ranges::find_if(
        display_.panels, [&](const std::string& panel) { return name.starts_with(panel.substr(0, panel.find(' '))); });
    return found == display_.panels.end() ? "" : *found;
  }

  void turn_to_decibels(std::vector<Trace>& traces) {
    const auto is_negative = [](const TracePoint& point) { return point.low < 0; };
    if (std::ranges::any_of(traces, [&](const Trace& trace) { return std::ranges::any_of(trace.points, is_negative); }))
      return;
    display_.decibels = true;
    const auto level = [&](double value) { return display_.decibels_per_decade * std::log10(value); };
    for (Trace& trace : traces) {
      for (TracePoint& point : trace.points) point = {point.x, level(point.low), level(point.high)};
    }
  }

  /// On a logarithmic axis, of the logarithms.
  Extremes range_of(const Trace& trace) const {
    Extremes range;
    for (const TracePoint& point : trace.points) {
      for (const double value : {point.low, point.high}) {
        if (std::abs(value) > kLargestValue || std::isnan(value) || (log_y_ && value < 1 / kLargestValue)) continue;
        range = range.with(log_y_ ? Extremes{std::log10(value), std::log10(value)} : Extremes{value, value});
      }
    }
    return range;
  }

  /// Waveforms would hide each other, and columns of unlike scale would flatten each other.
  bool may_share(const LinePanel& panel, const Trace& trace, Extremes range) const {
    if (panel.traces.front()->channel == trace.channel) return true;
    if (is_sound()) return layout_.channels > kMostLinePanels;
    if (layout_.kind == Kind::table || collector_.has_groups()) return false;
    if (is_spectrum()) return quantity_of(panel.traces.front()->channel) == quantity_of(trace.channel);
    if (range.low > range.high) return true;
    const Extremes both = panel.range.with(range);
    const double own = range.high > range.low ? range.high - range.low : HUGE_VAL;
    const double least = std::min(panel.narrowest, own);
    return (least == HUGE_VAL ? std::abs(both.low + both.high) / 2 : least) >=
           kLeastShareOfPanel * (both.high - both.low);
  }

  std::vector<LinePanel> panels_of(const std::vector<Trace>& traces) const {
    std::vector<LinePanel> panels;
    for (const Trace& trace : traces) {
      const Extremes range = range_of(trace);
      auto panel = std::ranges::find_if(panels, [&](const LinePanel& of) { return may_share(of, trace, range); });
      if (panel == panels.end())
        panel = panels.size() < kMostLinePanels ? panels.emplace(panels.end()) : panels.end() - 1;
      panel->traces.push_back(&trace);
      panel->range = panel->range.with(range);
      if (range.high > range.low) panel->narrowest = std::min(panel->narrowest, range.high - range.low);
    }
    return panels;
  }

  Scale scale_of(const LinePanel& panel, std::span<const LinePanel> all) const {
    Extremes range = panel.range;
    for (const LinePanel& other : all) range = is_sound() ? range.with(other.range) : range;
    if (range.low > range.high && display_.decibels) return {.low = -kDeepestDecibels, .high = 0};
    if (display_.decibels) range.low = std::max(range.low, range.high - kDeepestDecibels);
    if (log_y_ && is_spectrum())
      range.low = std::max(range.low, range.high - kDeepestDecibels / display_.decibels_per_decade);
    const double largest = std::max(std::abs(range.low), std::abs(range.high));
    if (range.low > range.high || largest < 1 / kLargestValue) {
      range = {-1, 1};
    } else {
      if (is_sound() && !log_y_) range = {-largest, largest};
      const double margin = 0.05 * (range.high - range.low > largest * 1e-13 ? range.high - range.low : largest);
      range = {range.low - margin, range.high + margin};
    }
    if (!log_y_) return {.low = range.low, .high = range.high};
    const auto power = [](double exponent) { return std::pow(10, std::clamp(exponent, -305.0, 305.0)); };
    return {.logarithmic = true, .low = power(range.low), .high = power(range.high)};
  }

  std::string value_name() const {
    if (!display_.decibels) {
      return with_unit(display_.quantity, layout_.audio && !layout_.display ? "full scale = 1" : display_.unit);
    }
    return with_unit(display_.quantity, display_.unit.empty() ? "dB" : "dB re " + display_.unit);
  }

  bool names_its_column(const LinePanel& panel) const {
    const std::size_t channel = panel.traces.front()->channel;
    const bool named = layout_.kind == Kind::signal && !is_sound() && has_channel_names(layout_);
    return (named || !quantity_of(channel).empty()) && channel == panel.traces.back()->channel;
  }

  std::string name_of(const LinePanel& panel) const {
    const std::size_t channel = panel.traces.front()->channel;
    if (layout_.kind == Kind::table) return display_.panels[channel];
    if (!quantity_of(channel).empty()) return quantity_of(channel);
    if (names_its_column(panel)) return channel_caption(layout_, channel);
    return collector_.has_groups() && layout_.channels > 1 ? channel_caption(layout_, channel) + ": " + value_name()
                                                           : value_name();
  }

  void draw_panel(Figure& figure, const Panel& panel, const LinePanel& lines, const Scale& up, bool is_last) const {
    const std::vector<Tick> across_ticks = collector_.scale().ticks(zoom_.room_in(panel.width), false);
    const std::vector<Tick> up_ticks = up.ticks(zoom_.room_in(panel.height), true);
    figure.grid(panel, across_ticks, up_ticks);
    for (const Trace* trace : lines.traces) draw_trace(figure, panel, *trace, collector_.scale(), up);
    figure.frame(panel);
    figure.vertical_axis(panel, up_ticks, Figure::Side::left);
    figure.horizontal_axis(panel, across_ticks, is_last ? collector_.axis_name() : "");
    const bool has_names = layout_.kind != Kind::table && (layout_.channels > 1 || has_channel_names(layout_));
    if (collector_.has_groups() || (has_names && !names_its_column(lines))) draw_legend(figure, panel, lines.traces);
    const auto has_values = [](const Trace* trace) {
      return std::ranges::any_of(trace->points, [](const TracePoint& point) { return !std::isnan(point.low); });
    };
    if (std::ranges::none_of(lines.traces, has_values))
      figure.text("No values", {panel.x(0.5), panel.y(0.55)}, Anchor::middle);
  }

  Layout layout_;
  Display display_;
  int width_;
  int height_;
  Zoom zoom_;
  bool log_y_;
  TraceCollector collector_;
};

}  // namespace

std::unique_ptr<Chart> make_line_chart(const Layout& layout, const WriteOptions& options) {
  if (layout.kind != Kind::table) return std::make_unique<LineChart>(layout, options);
  if (!layout.display || layout.display->panels.empty()) {
    fail("of tables, only the windows of gc can be plotted; use tsv, csv, json or jsonl");
  }
  Layout windows = layout;
  windows.channels = layout.display->panels.size();
  return std::make_unique<LineChart>(windows, options);
}

}  // namespace sigmill
