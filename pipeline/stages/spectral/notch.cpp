// The `notch` stage: takes single frequencies out.
#include "pipeline/stages/common.h"
#include "pipeline/stages/sound/notch_signal.h"
#include "pipeline/stages/spectral/notch_image.h"

namespace sigmill {
namespace {

Binder configure_notch(const Settings& settings) {
  if (settings.has("width") && (settings.numbers("width").size() != 1 || settings.numbers("width").front() <= 0)) {
    fail("--width {} must be one frequency above 0", settings.text("width"));
  }
  return [settings](const Layout& input) {
    if (input.kind == Kind::image) return plan_image_notch(settings, input);
    Plan plan = plan_signal_notch(settings, input);
    plan.lacks_reference = true;
    return plan;
  };
}

}  // namespace

Stage notch_stage() {
  return {
      .name = "notch",
      .summary = "Remove single frequencies, such as hum, or stripes in an image",
      .details =
          "In a signal each tone is measured under a sliding Hann window of 2 / width seconds, and subtracted, with no "
          "delay; a NaN spreads over that window. "
          "An image's spectrum is multiplied by a Gaussian dip to 0 at each frequency and its opposite, and the mean "
          "stays. A peak at x, y in the picture that spectrum makes of a W x H image has the frequency (x - W/2) / W, "
          "(y - H/2) / H, with the halves rounded down; --at takes that x,y too. The transform joins opposite edges, "
          "so stripes may remain near "
          "them; a wider notch leaves less. NaN and alpha are left as they are. Each plane is held in memory.",
      .example = "notch --at 0.125,0 scan.tif -o clean.tif",
      .takes = {Kind::signal, Kind::image},
      .along = {AxisName::t, AxisName::y, AxisName::x},
      .reference = "that mask on numpy.fft.fft2, for an image",
      .tolerance = {.relative_single = 1e-5, .relative_double = 1e-12},
      .options = {{.name = "at",
                   .type = OptionType::texts,
                   .help = "A frequency to remove: in Hz for a signal; for an image FX,FY in cycles a pixel, or the "
                           "X,Y that `spectrum then peaks` lists",
                   .required = true},
                  {.name = "harmonics",
                   .type = OptionType::integer,
                   .help = "Remove this many multiples of each, the first included",
                   .default_value = "1",
                   .min = 1,
                   .max = 1000},
                  {.name = "width",
                   .type = OptionType::frequencies,
                   .help =
                       "Of a notch at half its depth; by default 2 Hz, or 0.01 cycles a pixel but at least 4 bins"}},
      .configure = configure_notch};
}

}  // namespace sigmill
