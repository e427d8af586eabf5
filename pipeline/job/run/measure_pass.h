// The pass before a run, for stages that need to know something about all inputs before they finish any.
#pragma once

#include "pipeline/job/run/batch.h"

namespace sigmill {

/// The graph with `last` as its only output, in which the stages that this does not depend on do nothing.
Graph graph_up_to(const Job& job, const Graph& whole, std::size_t last);

/// Takes a result that nobody wants.
std::unique_ptr<Writer> make_discarding_writer();

/// Sends the inputs as far as each stage that measures first, and writes nothing. An input that fails is passed over,
/// and fails again in the run itself. Throws UsageError for an input that cannot be read twice.
void measure_together(const Batch& batch, const std::stop_token& stop = {});

}  // namespace sigmill
