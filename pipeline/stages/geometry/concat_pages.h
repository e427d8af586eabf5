// The `concat` stage on images.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

/// Joins the pages of all files along `over`, or with no axis as plain pages.
Plan plan_concat_pages(std::optional<AxisName> over, const Layout& input);

}  // namespace sigmill
