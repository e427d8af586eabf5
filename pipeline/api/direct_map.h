// Runs a stage that is a single Map from one array in memory to another. With all of the input at hand and a place
// for every block, it needs no flow graph, no order and no copy: the blocks are one parallel loop.
#pragma once

#include "pipeline/api/array_reader.h"
#include "pipeline/api/array_writer.h"
#include "pipeline/api/polling.h"
#include "pipeline/graph/demand.h"

namespace sigmill {

/// Whether these plans are such a stage.
bool is_single_map(const Plans& plans);

/// `reader` borrows, and `writer` has begun with `output`, the header of the result. The blocks are those of the
/// engine, and so are the bytes.
void map_directly(const BoundPlan& plan, const ArrayReader& reader, const Header& output, ArrayWriter& writer,
                  std::size_t threads, Poller& poller);

}  // namespace sigmill
