// The stages as `help` and the manual group them. stage_list.cpp has the list.
#pragma once

#include <span>

#include "pipeline/stages/stage.h"

namespace sigmill {

struct StageFamily {
  std::string_view title;
  std::span<const Stage> stages;
};

/// Together, in order, they are all_stages().
std::vector<StageFamily> stage_families();

}  // namespace sigmill
