#include "io/plot/trace_collector.h"

#include <complex>

#include "io/data/places.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

double height_of(double value) { return value; }
double height_of(std::complex<double> value) { return std::abs(value); }

/// A logarithmic axis that ends just short of a round number, as bins of a spectrum do, goes on to it.
void round_ends(Scale& scale) {
  const double reach = std::pow(scale.high / scale.low, 0.04);
  const auto decade = [](double value) { return std::pow(10, std::floor(std::log10(value))); };
  const double low = std::floor(scale.low / decade(scale.low)) * decade(scale.low);
  const double high = std::ceil(scale.high / decade(scale.high)) * decade(scale.high);
  if (low * reach >= scale.low) scale.low = low;
  if (high <= scale.high * reach) scale.high = high;
}

/// Times that are out of order cannot be a line's.
bool goes_by_places(const Layout& layout) {
  if (layout.kind != Kind::signal || !has_sound_places(layout)) return false;
  const PlaceScale& scale = layout.places->scale;
  return scale.kind != PlaceKind::seconds || scale.has_clock || layout.places->spans || layout.axis.unit != "s";
}

}  // namespace

TraceCollector::TraceCollector(const Layout& layout, int columns, const WriteOptions& options)
    : layout_(layout), columns_(columns), notify_(options.notify), by_places_(goes_by_places(layout)) {
  using enum Scale::Labels;
  scale_.labels = layout.kind == Kind::table ? bases : labels_of(layout.axis);
  if (by_places_) {
    const PlaceScale& own = layout.places->scale;
    scale_.labels = own.kind == PlaceKind::bases   ? bases
                    : own.kind == PlaceKind::dates ? dates
                    : own.has_clock                ? clock
                                                   : numbers;
  }
  const bool timed = scale_.labels == dates || scale_.labels == clock;
  scale_.logarithmic = options.plot.log_x && !timed;
  if (options.plot.log_x && timed) notify_("--log x is ignored, as that axis has dates or times of day");
  if (by_places_ || scale_.logarithmic || layout.kind == Kind::table) {
    pools_.assign(layout.channels, {columns, scale_.logarithmic});
  } else {
    even_.emplace(2 * layout.channels, columns, layout.length);
  }
}

void TraceCollector::begin_group(const Layout& layout, const Group& group) {
  if (by_places_ && layout.length != 0 && !has_sound_places(layout)) {
    fail("{} {} cannot be plotted: {}", group.column, group.label, why_no_rate(layout));
  }
  if (scale_.labels == Scale::Labels::bases) {
    if (layout.length != 0) records_.begin_record(group.label, layout.places->start_at(first_place(layout)));
    last_end_ = -HUGE_VAL;
  } else {
    if (groups_++ > 0) end_traces();
    if (even_) even_.emplace(2 * layout.channels, columns_, layout.length);
    if (groups_ == kMostGroups + 1)
      notify_(fmt::format("the plot shows the first {} of {} groups", kMostGroups, group.count));
    label_ = group.label;
  }
  layout_ = layout;
  row_ = 0;
}

void TraceCollector::take(const Chunk& chunk) {
  if (groups_ > kMostGroups) return;
  if (const auto* table = std::get_if<Table>(&chunk)) return take_windows(*table);
  const auto& rows = std::get<Array>(chunk);
  if (rows.type() == SampleType::c64) return take_rows(rows.samples<std::complex<float>>());
  if (rows.type() == SampleType::c128) return take_rows(rows.samples<std::complex<double>>());
  visit_real(rows.type(), [&]<class T>() { take_rows(rows.samples<T>()); });
}

/// A window lies at its middle.
void TraceCollector::take_windows(const Table& table) {
  const auto& starts = std::get<std::vector<std::int64_t>>(table.columns[1]);
  const auto& ends = std::get<std::vector<std::int64_t>>(table.columns[2]);
  const auto values = std::span(table.columns).last(pools_.size());
  for (std::size_t row = 0; row < starts.size(); ++row) {
    const std::string_view name = std::get<Strings>(table.columns[0])[row];
    if (starts[row] <= std::exchange(last_start_, starts[row]) || name != label_)
      records_.begin_record(label_ = name, starts[row]);
    const double middle = (records_.reach(starts[row]) + records_.reach(ends[row])) / 2;
    for (std::size_t channel = 0; channel < pools_.size(); ++channel) {
      pools_[channel].add(middle, std::get<std::vector<double>>(values[channel])[row]);
    }
  }
}

std::vector<double> TraceCollector::places_of_rows(std::size_t rows, bool ends) {
  std::vector<double> xs(rows);
  if (!by_places_) {
    for (std::int64_t row = row_; double& x : xs) x = layout_.axis.at(row++);
    return xs;
  }
  const Places& places = *layout_.places;
  std::vector<std::int64_t> ticks(rows);
  (ends ? places.ends : places.starts)(first_place(layout_) + row_, ticks);
  std::ranges::transform(ticks, xs.begin(), [&](std::int64_t place) {
    if (scale_.labels == Scale::Labels::bases) return records_.reach(place);
    return static_cast<double>(place) / static_cast<double>(places.scale.ticks_per_second) +
           places.scale.zone_seconds.value_or(0);
  });
  return xs;
}

template <class T>
void TraceCollector::take_rows(std::span<const T> samples) {
  if (even_) return pool_evenly(samples);
  const std::size_t rows = samples.size() / pools_.size();
  const bool intervals = scale_.labels == Scale::Labels::bases;
  const std::vector<double> starts = places_of_rows(rows, false);
  const std::vector<double> ends = intervals ? places_of_rows(rows, true) : std::vector<double>();
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t channel = 0; channel < pools_.size(); ++channel) {
      const double value = height_of(samples[row * pools_.size() + channel]);
      if (starts[row] > last_end_) pools_[channel].add(std::max(last_end_, starts[row] - 1), NAN);
      pools_[channel].add(starts[row], value);
      if (intervals) pools_[channel].add(ends[row], value);
    }
    if (intervals) last_end_ = ends[row];
  }
  row_ += static_cast<std::int64_t>(rows);
}

/// A channel's two lanes are its highest value and its negated lowest.
template <class T>
void TraceCollector::pool_evenly(std::span<const T> samples) {
  const std::size_t channels = layout_.channels;
  while (even_ && !samples.empty()) {
    const std::size_t rows = std::min(even_->room(), samples.size() / channels);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      double low = HUGE_VAL;
      double high = -HUGE_VAL;
      for (std::size_t row = 0; row < rows; ++row) {
        const double value = height_of(samples[row * channels + channel]);
        low = std::min(low, value);
        high = std::max(high, value);
      }
      const double lanes[] = {high, -low};
      if (low <= high) raise_peaks(&even_->open()[2 * channel], lanes, 2);
    }
    even_->advance(rows);
    samples = samples.subspan(rows * channels);
  }
}

void TraceCollector::end_traces() {
  const std::size_t first = traces_.size();
  if (first >= kMostGroups * layout_.channels) return;
  traces_.resize(first + layout_.channels);
  for (std::size_t channel = 0; channel < layout_.channels; ++channel) {
    traces_[first + channel] = {label_, channel, first / layout_.channels};
    if (!even_) traces_[first + channel].points = std::exchange(pools_[channel], {columns_, scale_.logarithmic}).take();
  }
  const std::int64_t count = even_ ? std::min<std::int64_t>(even_->rows(), columns_) : 0;
  for (std::int64_t index = 0; even_ && index < count; ++index) {
    const std::vector<double> peaks = even_->part(index, count);
    const double part = static_cast<double>(index) / static_cast<double>(std::max<std::int64_t>(count - 1, 1));
    const double x = std::lerp(layout_.axis.at(0), layout_.axis.at(even_->rows() - 1), part);
    for (std::size_t channel = 0; channel < layout_.channels; ++channel) {
      traces_[first + channel].points.push_back({x, -peaks[2 * channel + 1], peaks[2 * channel]});
    }
  }
}

std::vector<Trace> TraceCollector::finish() {
  end_traces();
  scale_.low = HUGE_VAL;
  scale_.high = -HUGE_VAL;
  for (Trace& trace : traces_) {
    if (!has_groups()) {
      trace.label = channel_caption(layout_, trace.channel);
      trace.colour = trace.channel;
    }
    if (trace.points.empty()) continue;
    scale_.low = std::min(scale_.low, trace.points.front().x);
    scale_.high = std::max(scale_.high, trace.points.back().x);
  }
  if (scale_.low > scale_.high) scale_.low = scale_.high = scale_.logarithmic ? 1 : 0;
  if (scale_.logarithmic && scale_.labels != Scale::Labels::periods) round_ends(scale_);
  if (scale_.labels == Scale::Labels::bases && !scale_.logarithmic && scale_.low < scale_.high / 20) scale_.low = 0;
  return std::move(traces_);
}

std::string TraceCollector::axis_name() const {
  if (scale_.labels == Scale::Labels::bases) return scale_.name(records_.axis_name());
  if (!by_places_) return sigmill::axis_name(layout_);
  if (scale_.labels == Scale::Labels::numbers) return "Time (s)";
  const bool days = scale_.labels == Scale::Labels::dates && !layout_.places->scale.has_clock;
  const std::optional<int> zone = layout_.places->scale.zone_seconds;
  const std::string name = scale_.name(days ? "Date" : "Time");
  return !zone ? name : *zone == 0 ? name + " (UTC)" : fmt::format("{} (UTC{:+g})", name, *zone / 3600.0);
}

}  // namespace sigmill
