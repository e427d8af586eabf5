// The image side of `offset` and `align`.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

Plan plan_image_offset(const Settings& settings, const Layouts& inputs);
Plan plan_image_align(const Settings& settings, const Layouts& inputs);

}  // namespace sigmill
