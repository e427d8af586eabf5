// The image side of `notch`: a mask on each plane's spectrum.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

Plan plan_image_notch(const Settings& settings, const Layout& input);

}  // namespace sigmill
