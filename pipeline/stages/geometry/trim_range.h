// The rows that `trim` keeps, by their numbers, their times, their dates or their positions.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

/// It may start before the first row, and end at kEndless.
Range trimmed_rows(const Settings& settings, const Layout& input);

}  // namespace sigmill
