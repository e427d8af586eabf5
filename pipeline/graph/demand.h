// What a graph needs of an item: worked out backwards from the outputs before the item is read, so that a reader can
// seek, or stop, and so that where it stops does not depend on timing.
#pragma once

#include <memory>
#include <vector>

#include "pipeline/graph/engine.h"
#include "pipeline/graph/plan_cache.h"

namespace sigmill {

using Plans = std::vector<std::shared_ptr<BoundPlan>>;

/// The plans of all stages for one item, and for the side files' first. A stage that refuses a provisional layout gets
/// one without steps. Else what it throws is passed on, with `stage` left at its index.
Plans bind_graph(const Graph& graph, std::span<const Header> inputs,
                 const std::function<std::shared_ptr<BoundPlan>(const Layouts&)>& bind, std::size_t& stage);

/// What is needed of a reader's or a stage's result.
struct Wanted {
  Range rows = kAllRows;
  bool page = true;                   ///< The page at hand.
  std::int64_t last_page = kEndless;  ///< Of its file.
};

struct Demand {
  Wanted input;
  std::vector<Wanted> stages;
  std::vector<Wanted> side_files;  ///< In the order of their stages.
};

/// Whether some stage leaves out rows at either end of its input, or pages. If none does, all is needed.
bool is_selective(const Plans& plans);

/// `plans` are those of the graph's stages for this item.
Demand demand_for(const Graph& graph, const Plans& plans, const Header& header);

}  // namespace sigmill
