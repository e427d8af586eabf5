// What travels along an edge: Begin, chunks and End for each item, then Finish, which comes even after a failure.
#pragma once

#include <memory>
#include <variant>

#include "io/data/chunk.h"
#include "io/data/header.h"
#include "pipeline/graph/demand.h"

namespace sigmill {

struct Begin {
  std::shared_ptr<const Header> header;
  std::int64_t first_row = 0;             ///< Where its chunks start. They may also stop before the item's end.
  std::shared_ptr<const Demand> demand;   ///< Null if all of every result is needed.
  std::shared_ptr<const BoundPlan> plan;  ///< Inside a stage, where `header` already has the layout of its output.
};
struct End {};
struct Finish {};

using Message = std::variant<Begin, ChunkPtr, End, Finish>;

}  // namespace sigmill
