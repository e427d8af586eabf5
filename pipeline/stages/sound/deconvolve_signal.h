// `deconvolve` on signals: a Whole that holds one channel and its transform at a time.
#pragma once

#include "pipeline/stages/sound/other_rate.h"

namespace sigmill {

/// It reads the options using, iterations, balance and border.
Plan plan_deconvolve_signal(const Settings& settings, MatrixAtRates& kernels, const Layout& input);

}  // namespace sigmill
