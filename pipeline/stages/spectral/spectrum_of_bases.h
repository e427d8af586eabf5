// The `spectrum` stage on a sequence.
#pragma once

#include "filters/spectrum/welch.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

Plan plan_base_spectrum(const Settings& settings, const Layout& input, const Segments& segments,
                        std::shared_ptr<const Display> display);

}  // namespace sigmill
