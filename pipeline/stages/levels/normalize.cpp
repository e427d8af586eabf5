// The `normalize` stage: a Whole that finds the largest magnitude, and then multiplies.
#include <cmath>

#include "pipeline/graph/spool.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/levels/levels.h"
#include "pipeline/stages/pages.h"
#include "pipeline/stages/sound/loudness.h"
#include "pipeline/stages/together.h"

namespace sigmill {
namespace {

/// The largest finite magnitude outside alpha.
template <class T>
double peak_of(const Spool& spool) {
  const Layout& layout = spool.layout();
  const std::int64_t block = block_rows(layout.row_samples() * sizeof(T), 0);
  Buffer<T> buffer(block * layout.row_samples());
  T peak = 0;
  for (std::int64_t row = 0; row < *layout.length; row += block) {
    const std::span<T> samples = buffer.span().first(std::min(block, *layout.length - row) * layout.row_samples());
    spool.read(row, samples);
    for (std::size_t i = layout.alpha.value_or(samples.size()); i < samples.size(); i += layout.channels)
      samples[i] = 0;
    for (const T sample : samples) {
      if (std::abs(sample) > peak && std::isfinite(sample)) peak = std::abs(sample);
    }
  }
  return peak;
}

/// 1 for signals and for images of floats.
double full_scale_of(const Layout& layout) {
  if (layout.kind != Kind::image || is_float(layout.depth)) return 1;
  return std::ldexp(1.0, bits_of(layout.depth) - (is_signed(layout.depth) ? 1 : 0)) - 1;
}

/// Integers that are brought to 1 or less would have no level left, and so become floats. Audio is within ±1 already.
Layout normalized_layout(const Settings& settings, const Layout& input, Level level) {
  Layout output = computed_layout(settings, input);
  output.offset_gain.reset();
  const bool within_one = level.decibels ? input.kind != Kind::image : level.factor <= 1;
  if (!within_one || input.audio || is_float(input.depth)) return output;
  if (input.alpha) {
    fail("--peak {} would leave no level beside alpha, which stays in integers; give decibels", level.factor);
  }
  output.depth = output.type == SampleType::f32 ? Depth::f32 : Depth::f64;
  return output;
}

void scale_item(const std::shared_ptr<Spool>& item, double gain, SampleType type, Emitter& out) {
  const std::size_t row_bytes = item->layout().row_samples() * size_of(type);
  const std::int64_t block = block_rows(row_bytes, 0);
  for (std::int64_t row = 0; row < *item->layout().length; row += block) {
    const auto scale = [=](const Executor&) {
      const Layout& layout = item->layout();
      Array rows(type, std::min(block, *layout.length - row), layout.width, layout.channels);
      visit_float(type, [&]<class T>() {
        item->read(row, rows.samples<T>());
        scale_but_alpha(rows.samples<T>(), gain, layout);
      });
      return Chunk(std::move(rows));
    };
    out.defer(scale, 2 * block * row_bytes);
  }
}

struct Normalizer {
  Settings settings;

  Level level_for(const Layout& input) const {
    if (settings.has("peak")) return settings.get<Level>("peak");
    return {input.kind == Kind::image ? 1 : std::pow(10, -1.0 / 20), true};
  }

  /// What would bring this item alone to the level.
  double gain_for(const Spool& item, Emitter& out) const {
    if (settings.has("loudness")) return gain_for_loudness(settings, item, out);
    const Layout& input = item.layout();
    const Level level = level_for(input);
    const double peak = visit_float(settings.working_type(input), [&]<class T>() { return peak_of<T>(item); });
    return level.factor * (level.decibels ? full_scale_of(input) : 1) / peak;
  }

  double gain_for(const Spools& items, Emitter& out) const {
    using Round = Together::Round;
    Together* together = settings.together.get();
    const Layout& input = items.front()->layout();
    const std::size_t group = input.audio ? 0 : input.kind == Kind::image ? 1 : 2;
    if (together != nullptr && together->round == Round::applying) return together->gains[group];
    double gain = HUGE_VAL;
    for (const auto& item : items) gain = std::min(gain, gain_for(*item, out));
    if (together != nullptr && together->round == Round::measuring) {
      const std::scoped_lock lock(together->mutex);
      together->gains[group] = std::min(together->gains[group], gain);
    }
    return gain;
  }

  void operator()(const Spools& items, Emitter& out) const {
    double gain = gain_for(items, out);
    if (!std::isfinite(gain)) {
      if (!settings.has("loudness")) out.notice("every value is zero or missing, so nothing was changed");
      gain = 1;
    }
    out.detail(fmt::format("the gain is {:.6g} ({:+.2f} dB)", gain, 20 * std::log10(gain)));
    for (std::size_t index = 0; index < items.size(); ++index) {
      out.start_item({&index, 1});
      scale_item(items[index], gain, settings.working_type(items[index]->layout()), out);
    }
  }
};

enum class NormalizePer { page, file };

Plan plan_normalize(const Normalizer& normalizer, const std::shared_ptr<ByPageAxes<PageGroups>>& files,
                    const Layout& input) {
  const Settings& settings = normalizer.settings;
  Plan plan{.output = normalized_layout(settings, input, normalizer.level_for(input))};
  plan.bytes = 4 * block_rows(plan.output.row_bytes(), 0) * plan.output.row_bytes();
  if (settings.has("loudness")) {
    if (const std::string why = why_no_loudness(input); !why.empty())
      throw WrongKind("--loudness is for sound, and " + why);
    plan.bytes += loudness_bytes(input);
    plan.lacks_reference = true;
  }
  Whole whole{.run = normalizer};
  const std::int64_t pages = count_pages(input.page_axes);
  if (settings.choice<NormalizePer>("per") == NormalizePer::file) {
    whole.groups = files->get(input.page_axes, [reduced = input]() mutable {
      return reduce_pages(reduced, {AxisName::t, AxisName::z, AxisName::c, AxisName::page});
    });
  } else if (pages > 1 && !settings.has("per") && !settings.flag("together")) {
    plan.notices = {
        fmt::format("each of the {} pages gets a gain of its own; --per file gives them all the same", pages)};
  }
  if (pages == 1 && input.kind == Kind::image && settings.has("per") && !settings.flag("together"))
    plan.notices = {"--per has no effect on a file of one page; --together gives several files one gain"};
  plan.steps = {whole};
  return plan;
}

Binder configure_normalize(const Settings& settings) {
  check_loudness_options(settings);
  if (settings.has("peak") && settings.get<Level>("peak").factor <= 0) {
    fail("--peak must be above 0; a level below full scale is written as -6dB");
  }
  if (settings.flag("together") && settings.has("per") && settings.choice<NormalizePer>("per") == NormalizePer::page) {
    fail("--together gives all pages of all inputs one gain; leave out --per page");
  }
  return std::bind_front(plan_normalize, Normalizer{settings}, std::make_shared<ByPageAxes<PageGroups>>());
}

Traits normalize_traits(const Settings& settings) {
  return {.regroups_pages = settings.choice<NormalizePer>("per") == NormalizePer::file,
          .measures_first = settings.flag("together")};
}

}  // namespace

Stage normalize_stage() {
  return {
      .name = "normalize",
      .summary = "Scale so that the largest magnitude reaches a level",
      .details =
          "All channels of a page get the same gain; those of a hyperstack are pages. Alpha, NaN and infinities are "
          "not counted. Decibels are relative to "
          "full scale, which is white for an image of integers and else 1. Integers that are brought to 1 or less "
          "become floats. The data waits in memory, or on disk past --max-memory. With --together every input is read "
          "twice, so none may be a pipe. --loudness sets the integrated loudness of ITU-R BS.1770 instead, with one "
          "gain "
          "and no limiter, so --true-peak may hold it lower. Silence has no loudness, and stays as it is.",
      .example = "normalize --peak -3dB --together 'album/*.flac' -o level/",
      .takes = {Kind::signal, Kind::image},
      .traits = normalize_traits,
      .reference = "each value times the level, over the largest magnitude",
      .tolerance = {.relative_single = 2e-7, .relative_double = 1e-15},
      .options = {{.name = "peak",
                   .type = OptionType::level,
                   .help = "Decibels, or a value in the input's scale; by default -1dB, and full scale for images"},
                  {.name = "loudness",
                   .type = OptionType::number,
                   .help = "Bring a sound to this loudness, such as -16 or -23",
                   .unit = "LUFS",
                   .min = -70,
                   .max = 0},
                  {.name = "true-peak",
                   .type = OptionType::decibels,
                   .help = "With --loudness, the ceiling for peaks, also between samples",
                   .default_value = "-1dB",
                   .min = -70,
                   .max = 70},
                  {.name = "per",
                   .type = OptionType::choice,
                   .help = "What gets one gain: each page, or all the pages of a file",
                   .default_value = "page",
                   .choices = {"page", "file"}},
                  {.name = "together",
                   .help =
                       "Keep their balance: one gain for all sounds, one for all images, and one for other signals"}},
      .configure = configure_normalize};
}

}  // namespace sigmill
