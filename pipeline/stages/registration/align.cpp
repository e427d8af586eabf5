// The `align` stage: applies the shift that `offset` measures.
#include "pipeline/stages/registration/image_shifts.h"
#include "pipeline/stages/registration/options.h"
#include "pipeline/stages/sound/offset_signal.h"

namespace sigmill {
namespace {

Binder configure_align(const Settings& settings) {
  check_registration(settings);
  return [settings](const Layouts& inputs) {
    return inputs.all.front().kind == Kind::signal ? plan_signal_align(settings, inputs)
                                                   : plan_image_align(settings, inputs);
  };
}

}  // namespace

Stage align_stage() {
  return {
      .name = "align",
      .summary = "Shift a signal or an image so that it lies on another, or remove a stack's drift",
      .details =
          "Measures as offset does, and moves all channels by that shift, with a cubic spline as "
          "scipy.ndimage.shift does. With --to previous the shifts add up, so all planes lie on the first. The "
          "size stays. What comes from outside is missing, or 0 in integers and sound. Near a NaN the interpolation is "
          "linear, so that it spreads by less than a pixel. Alpha weights the colours. A stack waits in memory, or "
          "on disk past --max-memory.",
      .example = "align --to sky-1.png --despeckle 3 sky-2.png -o aligned.tif",
      .takes = {Kind::signal, Kind::image},
      .along = {AxisName::t, AxisName::y, AxisName::x},
      .traits = [](const Settings&) { return Traits{.regroups_pages = true}; },
      .options = registration_options(),
      .configure = configure_align};
}

}  // namespace sigmill
