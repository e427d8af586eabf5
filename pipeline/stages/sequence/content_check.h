// A first step for stages that take sequences: it passes all on, and tells if the file is not what the stage takes it
// for.
#pragma once

#include "pipeline/graph/plan.h"

namespace sigmill {

struct ContentExpected {
  bool dna = true;
  bool linear = false;  ///< The stage has --circular, and was not given it.
};

MakeFold check_content(ContentExpected expected);

/// What is to be added to a position within a record, which is not 0 under --region.
inline std::int64_t region_offset(const Layout& input) { return static_cast<std::int64_t>(input.axis.origin); }

/// Throws Error for a part of a record.
void expect_whole_circles(const Layout& input);

}  // namespace sigmill
