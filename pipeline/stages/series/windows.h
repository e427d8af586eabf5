// Lets a stage for signals take the table of `gc`: each record's windows are a track, and its values the channels.
#pragma once

#include "pipeline/graph/plan.h"

namespace sigmill {

/// Whether it is a table whose columns are seqID, start, end and then values.
bool is_windows(const Layout& layout);

/// `on_signal` is the stage's own binder. A signal that it gives becomes the table's values, and a table gains seqID.
Plan plan_on_windows(const Binder& on_signal, const Layout& input);

}  // namespace sigmill
