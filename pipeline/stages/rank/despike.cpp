// The Hampel filter: the median stage's result, kept only where the input strays from it.
#include <cmath>

#include "filters/rank/hampel.h"
#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/compose.h"

namespace sigmill {
namespace {

struct Despiked {
  ChunkPtr rows;
  std::uint64_t spikes = 0;
};

class CountSpikes : public Fold {
 public:
  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto& part = std::any_cast<const Despiked&>(std::get<Partial>(*chunk).value);
    spikes_ += part.spikes;
    out.pass(part.rows);
  }
  void finish(Emitter& out) override { out.notice("replaced " + counted(spikes_, "value")); }

 private:
  std::uint64_t spikes_ = 0;
};

double one_level(const Layout& layout) {
  return is_float(layout.depth) ? 0 : layout.audio ? std::ldexp(1.0, 1 - bits_of(layout.depth)) : 1;
}

Plan plan_despike(const Settings& settings, const Layout& input) {
  const Extent<std::int64_t> size = settings.size("size", input);
  const bool image = input.kind == Kind::image;  // The kernel runs down a signal's frames.
  const Hampel filter{.width = static_cast<std::size_t>(image ? size.width : 1),
                      .height = static_cast<std::size_t>(image ? size.height : size.width),
                      .threshold = settings.number("threshold"),
                      .floor = settings.has("min-deviation") ? settings.number("min-deviation") : one_level(input),
                      .border = settings.choice<Border>("border"),
                      .kept_channel = input.alpha};
  Plan plan = plan_inner("median", settings, input);
  const std::size_t row_bytes = 4 * sizeof(double) * (input.width + filter.width - 1) * input.channels;
  combine_with_input(plan, row_bytes, [filter](const InputBlock& in, Array rows) {
    const std::uint64_t spikes =
        visit_real(rows.type(), [&]<class T>() { return replace_spikes<T>(filter, in.frames<T>(), rows.view<T>()); });
    const std::size_t bytes = rows.bytes().size();
    return Partial{Despiked{std::make_shared<const Chunk>(std::move(rows)), spikes}, bytes};
  });
  plan.steps.emplace_back(MakeFold([] { return std::make_unique<CountSpikes>(); }));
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
              "The number of values replaced is reported.",
          .example = "despike --size 11 sensor.csv -o clean.csv",
          .takes = {Kind::signal, Kind::image},
          .along = {AxisName::t, AxisName::y, AxisName::x, AxisName::frequency},
          .reference = "the Hampel filter",
          .options = {{.name = "size",
                       .type = OptionType::size,
                       .help = "The window: 7, 5x9 (width x height) or 20ms",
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
