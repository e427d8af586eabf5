// Tells the user what did not fit when a writer rounded its samples.
#pragma once

#include "filters/core/convert.h"
#include "io/data/stream.h"

namespace sigmill {

/// Gives a notice with the count and the gain that would avoid it, or throws with `--clip error`. `low` and `high` are
/// the range that the values were clipped to, in levels, with silence or black at 0.
void report_clipping(const Clipping& clipping, double low, double high, const WriteOptions& options);

}  // namespace sigmill
