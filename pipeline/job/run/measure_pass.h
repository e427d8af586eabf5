// The pass before a run, for stages that need to know something about all inputs before they finish any.
#pragma once

#include "pipeline/job/run/batch.h"

namespace sigmill {

/// Sends the inputs as far as each stage that measures first, and writes nothing. An input that fails is passed over,
/// and fails again in the run itself. Throws UsageError for an input that cannot be read twice.
void measure_together(const Batch& batch, const std::stop_token& stop = {});

}  // namespace sigmill
