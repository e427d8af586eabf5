// Runs a chain of stages on the calling thread, for inputs so small that making a flow graph would cost more than
// the work. It drives the same steps as the engine, and so gives the same bytes.
#pragma once

#include "pipeline/graph/demand.h"

namespace sigmill {

/// Whether each stage takes the one before it and nothing else, and the last one is the only output.
bool is_chain(const Graph& graph);

/// `reader` has just given `first`, for which `plans` were bound. Notices and the writer come from `input_run`, whose
/// other calls are not made.
std::optional<Failure> run_inline(const Graph& chain, const Plans& plans, Reader& reader, Header first,
                                  InputRun& input_run, std::uint64_t memory_bytes);

}  // namespace sigmill
