// What holds for every stage on a series or a track, so that no stage has code of its own for it.
#pragma once

#include "pipeline/graph/plan.h"

namespace sigmill {

/// Warns where a stage that works `along_time` takes uneven rows for even ones. A table's samples come to count the
/// rows as the file has them, and gain their date or their interval. Several inputs pair up from their earliest rows.
void heed_places(Plan& plan, const Layouts& inputs, bool along_time);

}  // namespace sigmill
