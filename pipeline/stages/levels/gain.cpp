// The `gain` stage: a Map that multiplies.
#include "pipeline/stages/common.h"
#include "pipeline/stages/levels/levels.h"

namespace sigmill {
namespace {

Plan plan_gain(double factor, Layout output) {
  output.apply_gain(factor);
  const auto run = [=](const InputBlock& in) {
    Array out = in.make_output(output.type, output.width, output.channels);
    visit_float(output.type, [&]<class T>() {
      std::ranges::copy(in.frames<T>(), out.samples<T>().begin());
      scale_but_alpha(out.samples<T>(), factor, output);
    });
    return out;
  };
  return {.output = output,
          .steps = {row_by_row(output, run)},
          .method = fmt::format("times {:g}", factor),
          .reach = Reach{}};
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
                       .type = OptionType::level,
                       .help = "A factor such as 0.5, or decibels such as -6dB",
                       .required = true}},
          .configure = [](const Settings& settings) -> Binder {
            return [settings, factor = settings.get<Level>("by").factor](const Layout& input) {
              Plan plan = plan_gain(factor, computed_layout(settings, input));
              if (input.audio && factor < -1) {
                plan.notices = {
                    fmt::format("--by {0} inverts the sound and makes it louder; for decibels, write {0}dB", factor)};
              }
              return plan;
            };
          }};
}

}  // namespace sigmill
