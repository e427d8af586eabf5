// `notch` on signals. Each tone is measured under a sliding Hann window, and taken away. That is a filter with a zero
// at the tone, and no delay.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

Plan plan_signal_notch(const Settings& settings, const Layout& input);

}  // namespace sigmill
