// The `threshold` stage: a mask of the values above a level, which is given, or chosen for each page or each place.
#include "filters/threshold/sauvola.h"
#include "pipeline/stages/contrast/otsu_level.h"

namespace sigmill {
namespace {

struct Masker {
  Layout input;
  bool invert = false;

  /// `level_at` takes the index of a sample and its channel. Alpha is dropped.
  template <class T, class LevelAt>
  Array mask(const T* values, std::size_t rows, LevelAt level_at) const {
    Array result(SampleType::u8, rows, input.width, input.channels - (input.alpha ? 1 : 0));
    const std::span<std::uint8_t> out = result.samples<std::uint8_t>();
    const auto mark = [flips = invert](T value, auto level) -> std::uint8_t {
      return (flips ? value <= level : value > level) ? 255 : 0;
    };
    if (input.channels == 1) {
      for (std::size_t at = 0; at < out.size(); ++at) out[at] = mark(values[at], level_at(at, 0));
      return result;
    }
    for (std::size_t at = 0, to = 0; to < out.size();) {
      for (std::size_t channel = 0; channel < input.channels; ++channel, ++at) {
        if (channel != input.alpha) out[to++] = mark(values[at], level_at(at, channel));
      }
    }
    return result;
  }

  Array operator()(const std::vector<double>& levels, const Array& rows) const {
    return visit_stored(rows.type(), [&]<class T>() {
      // A float that was typed as the level must not count as above it. Short integers compare fastest as ints.
      using Bound =
          std::conditional_t<sizeof(T) <= 2, int, std::conditional_t<std::is_same_v<T, float>, float, double>>;
      std::vector<Bound> bounds(levels.size());
      std::ranges::transform(levels, bounds.begin(), [](double level) {
        return static_cast<Bound>(sizeof(T) <= 2 ? std::floor(std::clamp(level, -1e6, 1e6)) : level);
      });
      return mask(rows.samples<T>().data(), rows.rows(), [&, first = bounds.front()](std::size_t, std::size_t channel) {
        return channel == 0 ? first : bounds[channel];
      });
    });
  }
};

void mask_by_otsu(const Masker& masker, const PageSets& sets, const Spools& items, Emitter& out) {
  std::vector<std::vector<double>> levels(items.size());
  for (const std::vector<std::size_t>& set : *sets.sets) {
    const std::vector<double> of_set = otsu_levels(pages_of_set(items, set), out);
    for (const std::size_t page : set) levels[page] = of_set;
  }
  for (std::size_t page = 0; page < items.size(); ++page) {
    out.start_item({&page, 1});
    map_page_rows(items[page], masker.input.row_samples(), out, std::bind_front(masker, levels[page]));
  }
}

void plan_sauvola(const Settings& settings, const Masker& masker, Plan& plan) {
  const Layout& input = masker.input;
  const Extent<std::int64_t> size = settings.size("size", input);
  const std::int64_t width = input.kind == Kind::image ? size.width : 1;
  const std::int64_t height = input.kind == Kind::image ? size.height : size.width;
  const double range = is_float(input.depth) || input.audio ? 1 : (std::ldexp(1.0, bits_of(input.depth)) - 1) / 2;
  const SauvolaWindow window{std::size_t(width), std::size_t(height), settings.number("k"), range};
  const std::size_t row_bytes = input.row_samples() * sizeof(double);
  const std::int64_t block = block_rows(row_bytes, height, 1);
  const auto run = [=](const InputBlock& in, const Executor&) {
    const Buffer<double> values = in.frames<double>();
    Buffer<double> levels(in.output().size() * input.row_samples());
    sauvola_levels({values.data(), input.width, in.input().size(), input.channels}, window,
                   {levels.data(), input.width, in.output().size(), input.channels});
    return Chunk(masker.mask(&values[height / 2 * input.row_samples()], in.output().size(),
                             [&](std::size_t at, std::size_t) { return levels[at]; }));
  };
  plan.steps = {Map{.block = block,
                    .needs = margins(height / 2, (height - 1) / 2),
                    .border = Border::mirror,
                    .bytes = (6 * block + height) * row_bytes + 4 * (width + height) * sizeof(double),
                    .run = run}};
  plan.reach = Reach{height / 2, width / 2};
}

Layout mask_layout(Layout layout) {
  if (layout.alpha) {
    if (!layout.channel_names.empty())
      layout.channel_names.erase(layout.channel_names.begin() + std::ptrdiff_t(*layout.alpha));
    --layout.channels;
    layout.stored_channels.emplace();
  }
  layout.alpha.reset();
  layout.offset_gain.reset();
  layout.type = SampleType::u8;
  layout.depth = Depth::u8;
  layout.audio = layout.computed = layout.wants_float = layout.premultiplied = false;
  return layout;
}

Plan plan_threshold(const Settings& settings, const Layout& input) {
  expect_real(input);
  const Masker masker{input, settings.flag("invert")};
  Plan plan{.output = mask_layout(input), .heeds_places = settings.text("using") != "sauvola"};
  if (input.alpha) plan.notices = {"alpha is dropped, and the colours count as they are stored"};
  if (settings.has("level")) {
    const std::vector<double> levels(input.channels, settings.number("level"));
    plan.steps = {row_by_row(input, [=](const InputBlock& in) { return masker(levels, in.array()); })};
    if (!input.alpha) plan.reach = Reach{};
  } else if (settings.text("using") == "sauvola") {
    plan_sauvola(settings, masker, plan);
    if (input.alpha) plan.reach.reset();
  } else {
    const PageSets sets = page_sets(input.page_axes, {AxisName::z});
    plan.lacks_reference = !is_float(input.depth) && bits_of(input.depth) > 16 && !input.computed && !input.audio;
    plan.bytes = 8 * (kChunkBytes + input.row_bytes());
    plan.steps = {Whole{.groups = sets.groups,
                        .run = std::bind_front(mask_by_otsu, masker, sets),
                        .check_item = sets.groups ? expect_same_shape : nullptr}};
  }
  if (input.kind == Kind::signal && !is_sound(input)) {  // A series' writers put only floats back among its cells.
    plan.output.type = SampleType::f64;
    plan.steps.emplace_back(
        row_by_row(plan.output, [](const InputBlock& in) { return converted(in.array(), SampleType::f64); }));
  }
  return plan;
}

Binder configure_threshold(const Settings& settings) {
  if (settings.has("level") && settings.has("using"))
    fail("--level replaces the one that --using would choose; give one");
  if ((settings.has("size") || settings.has("k")) && settings.text("using") != "sauvola")
    fail("--size and --k are for --using sauvola");
  return std::bind_front(plan_threshold, settings);
}

}  // namespace

Stage threshold_stage() {
  return {
      .name = "threshold",
      .summary = "Make a mask: 255 above a level, and else 0",
      .details =
          "otsu takes the level that best parts the histogram in two, as skimage.filters.threshold_otsu does: one for "
          "each channel of each plane, or of each volume where an axis is named z. -v shows it. Nothing in a "
          "constant image is above it. sauvola follows uneven light with a level for each place, mean × (1 + k × "
          "(deviation / R − 1)) of its mirrored window; R is half the range of integers, and 1 for floats and sound. "
          "NaN is not counted, and gives 0 even with --invert. Alpha is dropped. --depth 1 writes a PNG or TIFF of "
          "one bit. For otsu, the data waits in memory, or on disk past --max-memory.",
      .example = "threshold --using sauvola --size 31 page.png -o clean.png",
      .takes = {Kind::signal, Kind::image},
      .along = {AxisName::t, AxisName::y, AxisName::x, AxisName::frequency},
      .traits =
          [](const Settings& of) { return Traits{.regroups_pages = !of.has("level") && of.text("using") == "otsu"}; },
      .reference = "cv::threshold; skimage.filters.threshold_otsu or threshold_sauvola",
      .options = {{.name = "level", .type = OptionType::number, .help = "A fixed level, in the input's scale"},
                  {.name = "using",
                   .type = OptionType::choice,
                   .help = "How to choose the level otherwise",
                   .default_value = "otsu",
                   .choices = {"otsu", "sauvola"}},
                  {.name = "size",
                   .type = OptionType::size,
                   .help = "Sauvola's window, a few letters wide: 25, 25x51 or 2s",
                   .default_value = "25",
                   .max = 1 << 24},
                  {.name = "k",
                   .type = OptionType::number,
                   .help = "How far below the mean Sauvola's level lies where the window is flat",
                   .default_value = "0.2"},
                  {.name = "invert", .help = "Mark what is not above the level"}},
      .configure = configure_threshold};
}

}  // namespace sigmill
