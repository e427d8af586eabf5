// The Hampel filter: the median stage's result, kept only where the input strays from it.
#include <cmath>

#include "filters/rank/hampel.h"
#include "filters/spans/flat_windows.h"
#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/compose.h"
#include "pipeline/stages/series/span_plan.h"
#include "pipeline/stages/volume/filters.h"

namespace sigmill {
namespace {

struct Despiked {
  ChunkPtr rows;
  SpikeCount spikes;
};

Chunk with_count(Array rows, SpikeCount spikes) {
  const std::size_t bytes = rows.bytes().size();
  return Partial{Despiked{std::make_shared<const Chunk>(std::move(rows)), spikes}, bytes};
}

class CountSpikes : public Fold {
 public:
  CountSpikes(bool has_floor, bool grouped) : has_floor_(has_floor), grouped_(grouped) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto& part = std::any_cast<const Despiked&>(std::get<Partial>(*chunk).value);
    spikes_ = {spikes_.all + part.spikes.all, spikes_.without_spread + part.spikes.without_spread};
    out.pass(part.rows);
  }
  void finish(Emitter& out) override {
    if (spikes_.all > 0 || !grouped_) out.notice("replaced " + counted(spikes_.all, "value"));
    if (spikes_.without_spread == 0 || has_floor_) return;
    out.notice(
        fmt::format("for {} of them most of the window was one value, where any step counts as a spike; "
                    "--min-deviation gives the least that does",
                    spikes_.without_spread));
  }

 private:
  bool has_floor_;
  bool grouped_;
  SpikeCount spikes_;
};

/// Of the spikes in a block of a series, those in windows whose median absolute deviation is 0.
std::uint64_t count_without_spread(std::span<const double> frames, std::size_t size, const Array& results) {
  const std::size_t channels = results.channels();
  const std::span<const double> kept = results.samples<double>();
  std::uint64_t count = 0;
  for (std::size_t at = 0; at < kept.size(); ++at) {
    if (!std::islessgreater(kept[at], frames[at + size / 2 * channels])) continue;
    count += is_mostly(kept[at], frames.subspan(at, (size - 1) * channels + 1), channels) ? 1 : 0;
  }
  return count;
}

double one_level(const Layout& layout) {
  return is_float(layout.depth) ? 0 : layout.audio ? std::ldexp(1.0, 1 - bits_of(layout.depth)) : 1;
}

Plan plan_despike_rows(const Settings& settings, const Layout& input, double floor) {
  if (spans_z(settings, "size", input)) {
    return plan_volume_despike(settings, input, floor,
                               [](Array rows, std::uint64_t spikes) { return with_count(std::move(rows), {spikes}); });
  }
  const Extent<std::int64_t> size = settings.size("size", input);
  const bool image = input.kind == Kind::image;  // The kernel runs down a signal's frames.
  const Hampel filter{.width = static_cast<std::size_t>(image ? size.width : 1),
                      .height = static_cast<std::size_t>(image ? size.height : size.width),
                      .threshold = settings.number("threshold"),
                      .floor = floor,
                      .border = settings.choice<Border>("border"),
                      .kept_channel = input.alpha};
  Plan plan = plan_inner("median", settings, input);
  const std::size_t row_bytes = 4 * sizeof(double) * (input.width + filter.width - 1) * input.channels;
  combine_with_input(plan, row_bytes, [filter, series = input.places != nullptr](const InputBlock& in, Array rows) {
    SpikeCount spikes{
        visit_real(rows.type(), [&]<class T>() { return replace_spikes<T>(filter, in.frames<T>(), rows.view<T>()); })};
    if (series && spikes.all > 0 && filter.floor == 0 && rows.type() == SampleType::f64) {
      spikes.without_spread = count_without_spread(in.frames<double>(), filter.height, rows);
    }
    return with_count(std::move(rows), spikes);
  });
  return plan;
}

Plan plan_despike(const Settings& settings, const Layout& input) {
  const bool has_floor = settings.has("min-deviation");
  const double floor = has_floor ? settings.number("min-deviation") : one_level(input);
  const auto filter = [floor, threshold = settings.number("threshold")](const SpanWindows& windows, auto values,
                                                                        auto out) {
    return span_despike(windows, values, threshold, floor, out);
  };
  Plan plan = is_span(settings, input) ? plan_span(settings, input, false, filter, with_count)
                                       : plan_despike_rows(settings, input, floor);
  const bool grouped = input.places && input.places->grouped;
  plan.steps.emplace_back(MakeFold([=] { return std::make_unique<CountSpikes>(has_floor, grouped); }));
  return plan;
}

}  // namespace

Stage despike_stage() {
  return {.name = "despike",
          .summary = "Replace outliers by their window's median, and leave all else untouched",
          .details =
              "A value is a spike if it lies further from its window's median than both --min-deviation and "
              "threshold × 1.4826 × MAD, the median absolute deviation in that window. Both medians take the "
              "upper middle of an even count. NaN stays and counts in no window, and alpha is left as it is. "
              "The number of values replaced is reported. On uneven times or a track, a size with a unit is a span, as "
              "for mean.",
          .example = "despike --size 11 sensor.csv -o clean.csv",
          .takes = {Kind::signal, Kind::image},
          .along = {AxisName::t, AxisName::z, AxisName::y, AxisName::x, AxisName::frequency},
          .takes_windows = true,
          .reference = "the Hampel filter",
          .options = {{.name = "size",
                       .type = OptionType::size,
                       .help = "The window: 7, 5x9 (width x height), 5x5x3 (and depth), 0.5um, 20ms, 1h or 10kb",
                       .default_value = "7"},
                      {.name = "threshold",
                       .type = OptionType::number,
                       .help = "How many standard deviations make a spike",
                       .default_value = "5",
                       .min = 0,
                       .max = 1e9},
                      {.name = "min-deviation",
                       .type = OptionType::number,
                       .help = "No value this near is a spike; by default 0, or one level for integers",
                       .min = 0},
                      border_option("mirror")},
          .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_despike, settings); }};
}

}  // namespace sigmill
