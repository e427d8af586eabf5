// The stages that multiply by one factor: gain, which is told it, and normalize, which finds it.
#include <cmath>

#include "io/data/text.h"
#include "pipeline/graph/spool.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/together.h"
#include "pipeline/stages/values.h"

namespace sigmill {
namespace {

struct Level {
  double factor = 1;
  bool decibels = false;
};

Level parse_level(std::string_view option, const std::string& text) try {
  const bool decibels = text.ends_with("dB") || text.ends_with("db") || text.ends_with("DB");
  if (!decibels) return {parse_number(text)};
  const std::string number = text.substr(0, text.size() - 2);
  const double factor = std::pow(10, parse_number(number.substr(0, number.find_last_not_of(' ') + 1)) / 20);
  if (!std::isfinite(factor)) throw Error("too large");
  return {factor, true};
} catch (const Error&) {
  fail("--{} '{}' is not a level such as 0.5 or -6dB", option, text);
}

Layout scaled_layout(const Settings& settings, Layout layout) {
  if (is_complex(layout.type)) fail("it takes real values, and these are complex");
  layout.type = settings.working_type(layout);
  layout.computed = true;
  return layout;
}

/// The product is made in double, so that it is rounded once and a huge factor cannot overflow on its own.
template <class T>
void scale_but_alpha(std::span<T> samples, double factor, const Layout& layout) {
  const auto scale = [factor](T& sample) { sample = static_cast<T>(sample * factor); };
  if (!layout.alpha) return void(std::ranges::for_each(samples, scale));
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (i % layout.channels != *layout.alpha) scale(samples[i]);
  }
}

Plan plan_gain(double factor, const Layout& output) {
  const std::int64_t block = block_rows(output.row_bytes(), 0);
  const auto run = [=](const Window& window, const Executor&) {
    Array out(output.type, window.output().size(), output.width, output.channels);
    visit_float(output.type, [&]<class T>() {
      std::ranges::copy(window.frames<T>(), out.samples<T>().begin());
      scale_but_alpha(out.samples<T>(), factor, output);
    });
    return Chunk(std::move(out));
  };
  return {.output = output,
          .steps = {Map{.block = block, .bytes = 2 * block * output.row_bytes(), .run = run}},
          .method = fmt::format("times {:g}", factor)};
}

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

template <class T>
void normalize(const std::shared_ptr<Spool>& spool, double target, Together* together, const Layout& output,
               Emitter& out) {
  using Round = Together::Round;
  const Round round = together != nullptr ? together->round : Round::alone;
  const std::int64_t block = block_rows(output.row_bytes(), 0);
  const std::size_t group = output.kind == Kind::image ? 1 : 0;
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
    const Layout output = scaled_layout(settings, input);
    const auto run = [=, together = settings.together](const std::vector<std::shared_ptr<Spool>>& items, Emitter& out) {
      visit_float(output.type, [&]<class T>() { normalize<T>(items.front(), target, together.get(), output, out); });
    };
    return Plan{.output = output,
                .steps = {Whole{.run = run}},
                .bytes = 4 * block_rows(output.row_bytes(), 0) * output.row_bytes()};
  };
}

}  // namespace

Stage gain_stage() {
  return {.name = "gain",
          .summary = "Multiply every value by a factor",
          .details = "Alpha is left as it is. Nothing is clipped until the result is written.",
          .example = "gain --by -6dB take.wav -o quiet.wav",
          .takes = {Kind::signal, Kind::image},
          .reference = "the product",
          .tolerance = {.relative_single = 2e-7, .relative_double = 1e-15},
          .options = {{.name = "by",
                       .type = OptionType::text,
                       .help = "A factor such as 0.5, or decibels such as -6dB",
                       .required = true}},
          .configure = [](const Settings& settings) -> Binder {
            return [settings, factor = parse_level("by", settings.text("by")).factor](const Layout& input) {
              return plan_gain(factor, scaled_layout(settings, input));
            };
          }};
}

Stage normalize_stage() {
  return {
      .name = "normalize",
      .summary = "Scale so that the largest magnitude reaches a level",
      .details =
          "All channels get the same gain. Alpha, NaN and infinities are not counted. Decibels are relative to "
          "full scale, which is white for an image of integers and else 1. The data waits in memory, or on disk "
          "past --max-memory. With --together every input is read twice, so none may be a pipe.",
      .example = "normalize --peak -3dB --together 'album/*.flac' -o level/",
      .takes = {Kind::signal, Kind::image},
      .reference = "each value times the level, over the largest magnitude",
      .tolerance = {.relative_single = 2e-7, .relative_double = 1e-15},
      .options = {{.name = "peak",
                   .type = OptionType::text,
                   .help = "A value, or decibels; by default -1dB, and full scale for images"},
                  {.name = "together",
                   .help = "One gain for all signals, and one for all images and pages, which keeps their balance"}},
      .configure = configure_normalize};
}

}  // namespace sigmill
