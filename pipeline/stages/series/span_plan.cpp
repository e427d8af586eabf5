#include "pipeline/stages/series/span_plan.h"

#include "io/data/places.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

/// Finds the windows of a layout's rows among its places.
class SpanFinder {
 public:
  SpanFinder(const Layout& input, std::int64_t size, bool trailing)
      : places_(input.places), first_(first_place(input)), length_(*input.length), size_(size), trailing_(trailing) {}

  Range needs(Range output) const {
    if (length_ == 0) return {};
    const std::int64_t top = first_ + std::clamp<std::int64_t>(output.begin, 0, length_ - 1);
    const std::int64_t bottom = first_ + std::clamp<std::int64_t>(output.end - 1, 0, length_ - 1);
    const Places& places = *places_;
    const TimeSpan span = TimeSpan::of(size_, trailing_);
    Range rows{0, bottom + 1};
    if (is_track()) {
      rows.begin = std::min(places.count_up_to(places.ends, low_of(top), top), top);
      rows.end = std::max(places.count_up_to(places.starts, low_of(bottom) + size_ - 1, bottom), rows.end);
    } else {
      rows.begin = places.count_up_to(places.starts, places.start_at(top) - span.before, top);
      if (!trailing_) rows.end = places.count_up_to(places.starts, places.start_at(bottom) + span.after, bottom);
    }
    return {std::max<std::int64_t>(rows.begin - first_, 0), std::min(rows.end - first_, length_)};
  }

  /// The most rows in any of a few windows, from all over the data.
  std::int64_t widest(std::int64_t block) const {
    constexpr std::int64_t kProbes = 32;
    if (length_ <= block) return 0;
    std::size_t most = 0;
    for (std::int64_t probe = 0; probe <= kProbes; ++probe) {
      const std::int64_t row = (length_ - 1) * probe / kProbes;
      most = std::max(most, needs({row, row + 1}).size());
    }
    return static_cast<std::int64_t>(most);
  }

  /// `room` holds the coordinates that the windows refer to.
  SpanWindows windows(const InputBlock& in, Buffer<std::int64_t>& room) const {
    const std::size_t rows = in.input().size();
    const std::size_t own = in.output().begin - in.input().begin;
    room = Buffer<std::int64_t>(is_track() ? 2 * rows : rows);
    const std::span starts = room.span().first(rows);
    places_->starts(first_ + in.input().begin, starts);
    if (!is_track()) return time_windows(starts, own, in.output().size(), TimeSpan::of(size_, trailing_));
    places_->ends(first_ + in.input().begin, room.span().last(rows));
    return interval_windows(starts, room.span().last(rows), own, in.output().size(), size_, trailing_);
  }

 private:
  bool is_track() const { return places_->scale.kind == PlaceKind::bases; }

  std::int64_t low_of(std::int64_t row) const {
    std::int64_t end = 0;
    places_->ends(row, {&end, 1});
    return window_low(places_->start_at(row), end, size_, trailing_);
  }

  std::shared_ptr<const Places> places_;
  std::int64_t first_;
  std::int64_t length_;
  std::int64_t size_;
  bool trailing_;
};

std::int64_t span_in_ticks(const Settings& settings, const PlaceScale& scale) {
  const double ticks = settings.get<Size>("size").sides.front() *
                       (scale.kind == PlaceKind::bases ? 1 : static_cast<double>(scale.ticks_per_second));
  return std::llround(std::clamp(ticks, 1.0, 0.999 * static_cast<double>(kFarthestPlace)));
}

SpikeCount filter_channels(const SpanFilter& filter, const SpanWindows& windows, const Array& rows, Array& out) {
  const std::size_t channels = rows.channels();
  if (channels == 1) return filter(windows, rows.samples<double>(), out.samples<double>());
  SpikeCount total;
  Buffer<double> values(rows.rows());
  Buffer<double> results(out.rows());
  const std::span<const double> from = rows.samples<double>();
  const std::span<double> to = out.samples<double>();
  for (std::size_t channel = 0; channel < channels; ++channel) {
    for (std::size_t row = 0; row < values.size(); ++row) values[row] = from[row * channels + channel];
    const SpikeCount count = filter(windows, values, results);
    total = {total.all + count.all, total.without_spread + count.without_spread};
    for (std::size_t row = 0; row < results.size(); ++row) to[row * channels + channel] = results[row];
  }
  return total;
}

}  // namespace

bool is_span(const Settings& settings, const Layout& input) {
  if (input.kind != Kind::signal || !has_sound_places(input) || !input.places->spans) return false;
  const bool track = input.places->scale.kind == PlaceKind::bases;
  return settings.get<Size>("size").unit == (track ? Unit::bases : Unit::seconds);
}

Plan plan_span(const Settings& settings, const Layout& input, bool trailing, const SpanFilter& filter,
               const std::function<Chunk(Array, SpikeCount)>& finish) {
  constexpr std::int64_t kWindowsPerBlock = 4;
  expect_real(input);
  Layout output = input;
  output.type = SampleType::f64;
  const SpanFinder finder(input, span_in_ticks(settings, input.places->scale), trailing);
  const std::int64_t widest = finder.widest(block_rows(output.row_bytes(), 0));
  const std::int64_t block = block_rows(output.row_bytes(), widest, kWindowsPerBlock);
  const auto run = [=](const InputBlock& in, const Executor&) {
    Buffer<std::int64_t> coordinates;
    const SpanWindows windows = finder.windows(in, coordinates);
    const Buffer<double> frames = in.frames<double>();
    Array out = in.make_output(SampleType::f64, 1, output.channels);
    const Array rows(SampleType::f64, in.input().size(), 1, output.channels, frames.data());
    const SpikeCount count = filter_channels(filter, windows, rows, out);
    return finish ? finish(std::move(out), count) : Chunk(std::move(out));
  };
  Plan plan{
      .output = output, .method = "a span of " + settings.text("size"), .heeds_places = true, .lacks_reference = true};
  plan.steps = {Map{.block = block,
                    .needs = [finder](Range rows) { return finder.needs(rows); },
                    .bytes = std::min(block + widest, *input.length) * (kSpanBytesPerRow + 2 * output.row_bytes()),
                    .run = run}};
  return plan;
}

namespace {

bool is_trailing(const Settings& settings) { return settings.choice<Align>("align") == Align::trailing; }

}  // namespace

Plan plan_span_mean(const Settings& settings, const Layout& input) {
  const auto mean = [nan = settings.choice<NanPolicy>("nan")](const SpanWindows& windows, auto values, auto out) {
    span_mean(windows, values, nan, out);
    return SpikeCount{};
  };
  Plan plan = plan_span(settings, input, is_trailing(settings), mean);
  plan.output.computed = true;
  if (settings.has("border")) plan.notices = {"--border is ignored, as a span holds only the rows that there are"};
  return plan;
}

Plan plan_span_percentile(const Settings& settings, const Layout& input) {
  const auto select = [nan = settings.choice<NanPolicy>("nan"), percentile = settings.number("percentile")](
                          const SpanWindows& windows, auto values, auto out) {
    span_percentile(windows, values, percentile, nan, out);
    return SpikeCount{};
  };
  Plan plan = plan_span(settings, input, is_trailing(settings), select);
  if (settings.has("border")) plan.notices = {"--border is ignored, as a span holds only the rows that there are"};
  return plan;
}

}  // namespace sigmill
