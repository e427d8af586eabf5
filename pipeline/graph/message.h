// What travels along an edge: Begin, chunks and End for each item, then Finish, which comes even after a failure.
#pragma once

#include <memory>
#include <variant>

#include "io/data/chunk.h"
#include "io/data/header.h"
#include "pipeline/graph/plan_cache.h"

namespace sigmill {

struct Begin {
  std::shared_ptr<const Header> header;
  std::shared_ptr<const BoundPlan> plan;  ///< Inside a stage, where `header` is already that of its output.
};
struct End {};
struct Finish {};

using Message = std::variant<Begin, ChunkPtr, End, Finish>;

}  // namespace sigmill
