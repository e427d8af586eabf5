// `offset` and `align` on signals. The second input is the one to lie on.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

Plan plan_signal_offset(const Settings& settings, const Layouts& inputs);
Plan plan_signal_align(const Settings& settings, const Layouts& inputs);

}  // namespace sigmill
