// `resample --to`: a signal at another sample rate.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

Binder configure_resample_to(const Settings& settings);

/// Throws Error, with both rates, if they lie too far apart to resample.
void expect_rates_within_reach(double from, double to);

}  // namespace sigmill
