// Keeps a header's world coordinates (WCS; Greisen and Calabretta 2002) true of the pixels that are written.
#pragma once

#include "io/fits/cards.h"
#include "io/image/metadata/grid_change.h"

namespace sigmill {

/// What became of one of the stored axes.
struct AxisFate {
  int number = 0;  ///< In the output, from 1; or 0 if it is gone, or its places have no step.
  AxisChange change;
};

/// `fates` starts with x. Returns the names of what had to be dropped, though its pixels are still there.
std::vector<std::string> follow_world(FitsCards& header, const std::vector<AxisFate>& fates);

}  // namespace sigmill
