// The `normalize` stage: a Whole that finds the largest magnitude, and then multiplies.
#include <cmath>

#include "pipeline/graph/spool.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/levels/levels.h"
#include "pipeline/stages/together.h"

namespace sigmill {
namespace {

/// The largest finite magnitude outside alpha.
template <class T>
double peak_of(const Spool& spool, std::int64_t block) {
  const Layout& layout = spool.layout();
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
  Layout output = scaled_layout(settings, input);
  const bool within_one = level.decibels ? input.kind != Kind::image : level.factor <= 1;
  if (!within_one || input.audio || is_float(input.depth)) return output;
  if (input.alpha) {
    fail("--peak {} would leave no level beside alpha, which stays in integers; give decibels", level.factor);
  }
  output.depth = output.type == SampleType::f32 ? Depth::f32 : Depth::f64;
  return output;
}

template <class T>
void normalize(const std::shared_ptr<Spool>& spool, double target, Together* together, const Layout& output,
               Emitter& out) {
  using Round = Together::Round;
  const Round round = together != nullptr ? together->round : Round::alone;
  const std::int64_t block = block_rows(output.row_bytes(), 0);
  const std::size_t group = output.audio ? 0 : output.kind == Kind::image ? 1 : 2;
  double factor = round == Round::applying ? together->gains[group] : target / peak_of<T>(*spool, block);
  if (round == Round::measuring) {
    const std::scoped_lock lock(together->mutex);
    together->gains[group] = std::min(together->gains[group], factor);
  }
  if (!std::isfinite(factor)) {
    out.notice("every value is zero or missing, so nothing was changed");
    factor = 1;
  }
  out.detail(fmt::format("the gain is {:.6g} ({:+.2f} dB)", factor, 20 * std::log10(factor)));
  for (std::int64_t row = 0; row < *spool->layout().length; row += block) {
    const auto scale = [spool, row, block, factor, &output](const Executor&) {
      Array rows(output.type, std::min(block, *spool->layout().length - row), output.width, output.channels);
      spool->read(row, rows.samples<T>());
      scale_but_alpha(rows.samples<T>(), factor, output);
      return Chunk(std::move(rows));
    };
    out.defer(scale, 2 * block * output.row_bytes());
  }
}

Binder configure_normalize(const Settings& settings) {
  const std::optional<Level> peak =
      settings.has("peak") ? std::optional(parse_level("peak", settings.text("peak"))) : std::nullopt;
  if (peak && peak->factor <= 0) fail("--peak must be above 0; a level below full scale is written as -6dB");
  return [=](const Layout& input) {
    const Level level = peak.value_or(parse_level("peak", input.kind == Kind::image ? "0dB" : "-1dB"));
    const double target = level.factor * (level.decibels ? full_scale_of(input) : 1);
    const Layout output = normalized_layout(settings, input, level);
    const auto run = [=, together = settings.together](const std::vector<std::shared_ptr<Spool>>& items, Emitter& out) {
      visit_float(output.type, [&]<class T>() { normalize<T>(items.front(), target, together.get(), output, out); });
    };
    return Plan{.output = output,
                .steps = {Whole{.run = run}},
                .bytes = 4 * block_rows(output.row_bytes(), 0) * output.row_bytes()};
  };
}

}  // namespace

Stage normalize_stage() {
  return {
      .name = "normalize",
      .summary = "Scale so that the largest magnitude reaches a level",
      .details =
          "All channels get the same gain. Alpha, NaN and infinities are not counted. Decibels are relative to "
          "full scale, which is white for an image of integers and else 1. Integers that are brought to 1 or less "
          "become floats. The data waits in memory, or on disk past --max-memory. With --together every input is read "
          "twice, so none may be a pipe.",
      .example = "normalize --peak -3dB --together 'album/*.flac' -o level/",
      .takes = {Kind::signal, Kind::image},
      .reference = "each value times the level, over the largest magnitude",
      .tolerance = {.relative_single = 2e-7, .relative_double = 1e-15},
      .options = {{.name = "peak",
                   .type = OptionType::text,
                   .help = "Decibels, or a value in the input's scale; by default -1dB, and full scale for images"},
                  {.name = "together",
                   .help =
                       "Keep their balance: one gain for all sounds, one for all images, and one for other signals"}},
      .configure = configure_normalize};
}

}  // namespace sigmill
