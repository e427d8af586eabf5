// The `offset` stage: how far one image or signal lies from another.
#include "pipeline/stages/registration/image_shifts.h"
#include "pipeline/stages/registration/options.h"
#include "pipeline/stages/sound/offset_signal.h"

namespace sigmill {
namespace {

Binder configure_offset(const Settings& settings) {
  check_registration(settings);
  return [settings](const Layouts& inputs) {
    return inputs.all.front().kind == Kind::signal ? plan_signal_offset(settings, inputs)
                                                   : plan_image_offset(settings, inputs);
  };
}

}  // namespace

Stage offset_stage() {
  return {.name = "offset",
          .summary = "Measure the shift that lays one signal or image on another",
          .details =
              "Finds the peak of the cross-correlation, to a fraction of a pixel. Means are removed, and images are "
              "tapered by a Hann window; they may differ in size, and either may overhang. The columns are x and y, "
              "positive to the right and towards later rows, and score, which is 1 for a perfect fit. A stack gets a "
              "row for each place along t, or else along z or its plain pages; a volume in time is measured on its "
              "mean along z. NaN and alpha do not count. A constant image has no shift: x and y are missing, and the "
              "score is 0. Two planes and their transforms are held in memory. For signals the columns are sample and "
              "time, "
              "positive if the input must come later, and score; they wait in memory, or on disk past --max-memory.",
          .example = "offset --to sky-1.png --max-shift 20 sky-2.png",
          .takes = {Kind::signal, Kind::image},
          .along = {AxisName::t, AxisName::y, AxisName::x},
          .gives = [](Kind) { return Kind::table; },
          .traits = [](const Settings&) { return Traits{.regroups_pages = true}; },
          .options = registration_options(),
          .configure = configure_offset};
}

}  // namespace sigmill
