// The side of `deconvolve` that takes images and volumes.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

Plan plan_deconvolve_image(const Settings& settings, const Matrix& given, const Layout& input);

}  // namespace sigmill
