// The `stretch` stage: spreads a range of values from black to white.
#include "filters/rank/pass_select.h"
#include "io/data/display.h"
#include "pipeline/stages/contrast/channel_values.h"

namespace sigmill {
namespace {

enum class Curve { linear, sqrt, log, asinh };

constexpr double kStretchWhite = 255;
constexpr std::size_t kStretchCells = std::size_t{4} << 16;

/// The values that become black and white.
using Ends = std::pair<double, double>;

/// From 0 to 1, with the constants of astropy's LogStretch and AsinhStretch.
double bend(Curve curve, double fraction) {
  switch (curve) {
    case Curve::sqrt: return std::sqrt(fraction);
    case Curve::log: return std::log1p(1000 * fraction) / std::log1p(1000.0);
    case Curve::asinh: return std::asinh(10 * fraction) / std::asinh(10.0);
    default: return fraction;
  }
}

Array stretched(const Array& from, const Layout& input, Curve curve, const std::vector<Ends>& ends) {
  Array to(SampleType::f32, from.rows(), from.width(), from.channels());
  const std::span<float> out = to.samples<float>();
  const double opaque =
      is_float(input.depth) ? 1 : std::ldexp(1.0, bits_of(input.depth) - (is_signed(input.depth) ? 1 : 0)) - 1;
  visit_stored(from.type(), [&]<class T>() {
    const std::span<const T> in = from.samples<T>();
    for (std::size_t channel = 0; channel < input.channels; ++channel) {
      const auto [low, high] = channel == input.alpha ? Ends{0, opaque} : ends[channel];
      const double scale = low == high ? 0 : 0.5 / (high / 2 - low / 2);
      const Curve own = channel == input.alpha ? Curve::linear : curve;
      for (std::size_t at = channel; at < in.size(); at += input.channels) {
        out[at] = static_cast<float>(kStretchWhite * bend(own, std::clamp((in[at] - low) * scale, 0.0, 1.0)));
      }
    }
  });
  return to;
}

template <class T>
Ends percentile_ends(const Spools& pages, std::size_t channel, const std::vector<double>& percentiles, Emitter& out) {
  const FiniteRange<T> range = finite_range<T>(pages, channel);
  if (range.count == 0 || range.min == range.max) {
    out.notice("a channel is constant or missing throughout, and becomes black");
    return {0, 0};
  }
  const auto place = [&](double percentile) { return static_cast<double>(range.count - 1) * percentile / 100; };
  std::vector<std::uint64_t> ranks;
  for (const double percentile : percentiles) {
    ranks.insert(ranks.end(), {std::uint64_t(place(percentile)), std::uint64_t(std::ceil(place(percentile)))});
  }
  PassSelection<T> selection(ranks, range.count, range.min, range.max, kStretchCells);
  for (; !selection.done(); selection.end_pass()) {
    for_finite_values<T>(pages, channel, [&](std::span<const T> values) { selection.add(values); });
  }
  const auto end = [&](std::size_t which) {
    const double fraction = place(percentiles[which]) - static_cast<double>(ranks[2 * which]);
    return std::lerp(double(selection.at(ranks[2 * which])), double(selection.at(ranks[2 * which + 1])), fraction);
  };
  if (end(0) != end(1)) return {end(0), end(1)};
  out.notice(fmt::format("both percentiles of a channel are {:g}, so its whole range was spread", end(0)));
  return {range.min, range.max};
}

void stretch_pages(const Settings& settings, const PageSets& sets, const Spools& items, Emitter& out) {
  const Layout& input = items.front()->layout();
  std::vector<std::vector<Ends>> ends_of_page(items.size());
  std::string detail;
  for (const std::vector<std::size_t>& set : *sets.sets) {
    std::vector<Ends> ends(input.channels);
    for (std::size_t channel = 0; channel < input.channels; ++channel) {
      if (channel == input.alpha) continue;
      ends[channel] = visit_real(input.type, [&]<class T>() {
        return percentile_ends<T>(pages_of_set(items, set), channel, settings.numbers("percentiles"), out);
      });
      detail += fmt::format("{}{:g} to {:g}", detail.empty() ? "it spreads " : ", ", ends[channel].first,
                            ends[channel].second);
    }
    for (const std::size_t page : set) ends_of_page[page] = ends;
  }
  out.detail(detail);
  for (std::size_t page = 0; page < items.size(); ++page) {
    out.start_item({&page, 1});
    map_page_rows(items[page], items[page]->layout().row_samples() * sizeof(float), out,
                  [input, curve = settings.choice<Curve>("curve"), ends = ends_of_page[page]](const Array& rows) {
                    return stretched(rows, input, curve, ends);
                  });
  }
}

Plan plan_stretch(const Settings& settings, const std::shared_ptr<ByPageAxes<PageSets>>& files, const Layout& input) {
  expect_real(input);
  Plan plan{.output = input};
  // The fractions stay for --depth 16, but no format needs them.
  plan.output.type = SampleType::f32;
  plan.output.depth = Depth::u8;
  plan.output.computed = plan.output.wants_float = false;
  plan.output.offset_gain.reset();
  // It tells a .npy, which otherwise keeps values as they are, that white is to stay white.
  static const auto kBrightness = std::make_shared<const Display>(Display{.quantity = "Brightness"});
  plan.output.display = kBrightness;
  if (settings.has("range")) {
    const std::vector<Ends> ends(input.channels, {settings.numbers("range")[0], settings.numbers("range")[1]});
    plan.steps = {row_by_row(
        plan.output,
        [=, curve = settings.choice<Curve>("curve")](const InputBlock& in) {
          return stretched(in.array(), input, curve, ends);
        },
        3)};
    plan.reach = Reach{};
    return plan;
  }
  const PageSets sets = files->get(
      input.page_axes, [&] { return page_sets(input.page_axes, {AxisName::t, AxisName::z, AxisName::page}); });
  plan.bytes = 2 * kStretchCells * sizeof(std::uint64_t) + 8 * (kChunkBytes + input.row_bytes());
  plan.steps = {Whole{.groups = sets.groups,
                      .run = std::bind_front(stretch_pages, settings, sets),
                      .check_item = sets.groups ? expect_same_samples : nullptr}};
  return plan;
}

Binder configure_stretch(const Settings& settings) {
  if (settings.has("range") && settings.has("percentiles"))
    fail("--range and --percentiles both set the ends; give one");
  const std::string_view name = settings.has("range") ? "range" : "percentiles";
  const std::vector<double>& ends = settings.numbers(name);
  if (ends.size() != 2 || ends[0] == ends[1])
    fail("--{} {} must be LOW,HIGH: two numbers that differ", name, settings.text(name));
  return std::bind_front(plan_stretch, settings, std::make_shared<ByPageAxes<PageSets>>());
}

}  // namespace

Stage stretch_stage() {
  return {
      .name = "stretch",
      .summary = "Spread a range of values from black to white, for a picture to look at",
      .details =
          "Values from LOW to HIGH become 0 to 255, and those beyond are held there; LOW above HIGH gives a negative. "
          "Each channel has its own percentiles, taken over all its planes without NaN and infinities. If they are "
          "equal, its whole range is spread, and a constant channel becomes black. The result has 8 bits, and "
          "--depth 16 gives 0 to 65535. NaN stays missing. Alpha is only brought to 8 bits. For "
          "percentiles, the data waits in memory, or on disk past --max-memory.",
      .example = "stretch --percentiles 1,99.8 --curve asinh scan.tif -o scan.png",
      .takes = {Kind::image},
      .traits = [](const Settings& settings) { return Traits{.regroups_pages = !settings.has("range")}; },
      .reference = "skimage.exposure.rescale_intensity between NumPy's percentiles",
      .tolerance = {.relative_single = 1e-6, .relative_double = 1e-6},
      .options = {{.name = "percentiles",
                   .type = OptionType::numbers,
                   .help = "LOW,HIGH: the percentiles that become black and white",
                   .default_value = "0.5,99.5",
                   .min = 0,
                   .max = 100},
                  {.name = "range",
                   .type = OptionType::numbers,
                   .help = "LOW,HIGH: the values that do, in their place"},
                  {.name = "curve",
                   .type = OptionType::choice,
                   .help = "Between the two; all but linear lift what is faint",
                   .default_value = "linear",
                   .choices = {"linear", "sqrt", "log", "asinh"}}},
      .configure = configure_stretch};
}

}  // namespace sigmill
