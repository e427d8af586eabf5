// The moving mean, or box blur.
#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/linear/fir.h"
#include "pipeline/stages/series/span_plan.h"
#include "pipeline/stages/volume/filters.h"

namespace sigmill {
namespace {

Binder configure_mean(const Settings& settings) {
  const bool trailing = settings.choice<Align>("align") == Align::trailing;
  if (trailing && settings.has("border")) fail("--align trailing uses only the samples so far; leave out --border");
  return [settings, trailing](const Layout& input) {
    if (is_span(settings, input)) return plan_span_mean(settings, input);
    if (!trailing && spans_z(settings, "size", input)) return plan_volume_mean(settings, input);
    if (trailing && input.kind == Kind::image)
      fail("--align trailing is for signals, and this is an image; leave it out");
    Fir fir = centred_mean(settings, settings.size("size", input), KernelShape::Form::box,
                           [](const KernelShape& shape) { return box_kernel(shape.width, shape.height); });
    if (trailing) {
      fir.trailing = true;
      fir.across.before = static_cast<std::int64_t>(fir.shape.width) - 1;
      fir.border = Border::zero;
    }
    return plan_fir(fir, settings, input);
  };
}

}  // namespace

Stage mean_stage() {
  return {.name = "mean",
          .summary = "Replace each value by the mean of its window",
          .details =
              "The moving average of a signal, or the box blur of an image, at a cost that hardly grows with the size. "
              "A window of even size reaches size/2 back. Integers are summed exactly and divided once, and colour is "
              "weighted by alpha. On uneven times a size such as 30d is a span, as in pandas' rolling, and on a track "
              "one such as 10kb, in which each base counts once.",
          .example = "mean --size 5 photo.png -o smooth.png",
          .takes = {Kind::signal, Kind::image, Kind::spectrum},
          .along = {AxisName::t, AxisName::z, AxisName::y, AxisName::x, AxisName::frequency},
          .takes_windows = true,
          .reference = "cv::blur",
          .tolerance = kFirTolerance,
          .options = {{.name = "size",
                       .type = OptionType::size,
                       .help = "The window: 5, 5x9 (width x height), 5x5x3 (and depth), 0.5um, 20ms, 30d or 10kb",
                       .required = true,
                       .max = kMaxTaps},
                      align_option(),
                      border_option("mirror"),
                      nan_option(),
                      method_option()},
          .configure = configure_mean};
}

}  // namespace sigmill
