// `period --size`: the best period of each window along DNA.
#pragma once

#include "pipeline/graph/plan.h"

namespace sigmill {

/// Windows follow each other in each record, and the last is cut at its end. `longest` is the greatest lag.
Plan plan_period_windows(std::int64_t size, std::int64_t longest, const Layout& input);

}  // namespace sigmill
