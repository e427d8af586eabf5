// Takes away a background: one that a smoothing stage estimates, or one that was recorded.
#include <algorithm>

#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/compose.h"
#include "pipeline/stages/levels/flat_field.h"
#include "pipeline/stages/volume/filters.h"

namespace sigmill {
namespace {

Plan plan_estimate(const Settings& settings, const Layout& input) {
  if (settings.text("using") == "opening") return plan_inner("open", settings, input);
  if (settings.text("using") == "median" || settings.has("sigma"))
    return plan_inner(settings.text("using"), settings, input);
  const volume::Sides size = size_in_space(settings, "size", input);
  const auto sigma = [](std::int64_t side) { return static_cast<double>(std::max<std::int64_t>(side - 1, 1)) / 6; };
  Size sigmas{{sigma(size.width)}};
  if ((size.width != size.height || size.depth > 1) && input.kind == Kind::image)
    sigmas.sides.push_back(sigma(size.height));
  if (size.depth > 1) sigmas.sides.push_back(sigma(size.depth));
  return plan_inner("gaussian", settings, input, {{"sigma", sigmas}});
}

/// White is 255 in one and 65535 in the other, so their difference would mean nothing.
void expect_same_white(std::string_view option, const Matrix* frame, const Layout& input) {
  if (frame == nullptr || input.kind != Kind::image) return;
  if (std::min(frame->depth, input.depth) != Depth::u8 || std::max(frame->depth, input.depth) != Depth::u16) return;
  fail("--{} has {} bits, and this image has {}; convert it with --depth {}", option, bits_of(frame->depth),
       bits_of(input.depth), bits_of(input.depth));
}

Binder configure_background(const Settings& settings) {
  const bool recorded = settings.has("flat") || settings.has("dark");
  const bool estimated = settings.has("size") || settings.has("sigma");
  if (!recorded && !estimated) fail("--size is needed to estimate a background, or --flat or --dark to name one");
  if (recorded && (estimated || settings.has("using") || settings.has("border"))) {
    fail("--flat and --dark replace an estimate; for both, write 'background --dark FILE then background --size N'");
  }
  if (settings.has("sigma") && settings.text("using") != "gaussian") fail("--sigma is for --using gaussian");
  if (settings.has("shape") && (recorded || settings.text("using") == "gaussian"))
    fail("--shape is for --using median or opening");
  if (settings.flag("divide") && recorded && !settings.has("flat")) fail("--divide needs --flat beside --dark");
  return [=, frames = Calibration{settings.matrix("flat"), settings.matrix("dark")}](const Layout& input) {
    expect_real(input);
    expect_same_white("dark", frames.dark.get(), input);
    if (frames.dark || !settings.flag("divide")) expect_same_white("flat", frames.flat.get(), input);
    Plan plan = recorded ? plan_calibrated_background(frames, input) : plan_estimate(settings, input);
    if (settings.flag("divide") && divide_by_volume(plan, settings.working_type(input))) return plan;
    take_background(plan, frames.dark, settings.flag("divide"), settings.working_type(input));
    return plan;
  };
}

}  // namespace

Stage background_stage() {
  return {
      .name = "background",
      .summary = "Subtract or divide out uneven lighting or a drifting baseline",
      .details =
          "The background is the result of the median, gaussian or open stage, or else a flat frame. A dark frame is "
          "first taken from both the input and the flat. The result is x − background, or with --divide x / "
          "background × the background's mean in that channel, which is the usual flat-field correction. Dividing "
          "by a background of 0 gives NaN, with a notice. A NaN in a frame marks a bad pixel, which stays NaN. Alpha "
          "is left as it is. The result is written as floats "
          "where the format allows, as TIFF and WAV do; PNG keeps the input's levels, and clips what falls below 0.",
      .example = "background --size 51 cells.tif -o flat.tif",
      .takes = {Kind::signal, Kind::image},
      .along = {AxisName::t, AxisName::z, AxisName::y, AxisName::x, AxisName::frequency},
      .reference = "that arithmetic on the median, gaussian or open stage's reference",
      .tolerance = {.levels = 1, .relative_single = 1e-3, .relative_double = 1e-10},
      .options = {{.name = "size",
                   .type = OptionType::size,
                   .help = "The window, well above the size of what is to stay: 51, 51x9, 51x51x9, 10um or 2s"},
                  {.name = "using",
                   .type = OptionType::choice,
                   .help = "How to estimate the background",
                   .default_value = "median",
                   .choices = {"median", "gaussian", "opening"}},
                  shape_option(),
                  {.name = "sigma", .type = OptionType::extent, .help = "For gaussian; by default (size − 1) / 6"},
                  border_option("", "What lies past the edges; by default as for that stage"),
                  {.name = "flat",
                   .type = OptionType::matrix,
                   .help = "A frame of even light, of the input's size",
                   .matrix_use = MatrixUse::frame},
                  {.name = "dark",
                   .type = OptionType::matrix,
                   .help = "A frame without light, of the input's size",
                   .matrix_use = MatrixUse::frame},
                  {.name = "divide", .help = "Divide by the background, and keep its mean level"}},
      .configure = configure_background};
}

}  // namespace sigmill
