#include "pipeline/graph/plan_cache.h"

#include <algorithm>
#include <cmath>

#include "pipeline/graph/map_runner.h"

namespace sigmill {

const PageGroups* BoundPlan::groups() const {
  for (const Step& step : plan_.steps) {
    if (const auto* whole = std::get_if<Whole>(&step); whole != nullptr && whole->groups) return &*whole->groups;
  }
  return nullptr;
}

bool BoundPlan::is_local() const {
  return std::ranges::all_of(plan_.steps, [](const Step& step) { return std::holds_alternative<Map>(step); });
}

Range BoundPlan::rows_needed(Range output, std::size_t first) const {
  for (std::size_t step = plan_.steps.size(); step-- > first;) {
    const auto* map = std::get_if<Map>(&plan_.steps[step]);
    output = map != nullptr ? sigmill::rows_needed(*map, output) : kAllRows;
    // Rows are passed over only where they are known to exist, and inputs that run side by side start together.
    if (!input().length || inputs_.all.size() > 1) output.begin = 0;
  }
  return output;
}

double BoundPlan::bytes(std::size_t calls) const {
  auto total = static_cast<double>(plan_.bytes);
  double length = 0;
  double row_bytes = 0;
  for (const Layout& layout : inputs_.all) {
    length = std::max(length, layout.length ? static_cast<double>(*layout.length) : double{INFINITY});
    row_bytes += static_cast<double>(layout.row_bytes());
  }
  for (const Step& step : plan_.steps) {
    const auto* map = std::get_if<Map>(&step);
    if (map == nullptr) continue;
    const Range first = map->needs({0, map->block});
    const double stride =
        std::max(static_cast<double>(map->needs({map->block, map->block + 1}).begin - first.begin), 1.0);
    const double margin = std::max(static_cast<double>(first.size()) - stride, 0.0);
    const double running = std::min(static_cast<double>(calls), std::ceil((length + margin) / stride));
    total += running * static_cast<double>(map->bytes) + std::min(length, (running + 1) * stride + margin) * row_bytes;
  }
  return total;
}

void BoundPlan::prepare() {
  const std::scoped_lock lock(mutex_);
  if (!prepared_ && plan_.prepare) plan_.prepare();
  prepared_ = true;
}

std::shared_ptr<BoundPlan> PlanCache::bind(const Layouts& inputs) {
  constexpr std::size_t kMostPlans = 16;
  const std::scoped_lock lock(mutex_);
  const auto found =
      std::ranges::find_if(recent_, [&](const auto& bound) { return bound->inputs().all == inputs.all; });
  if (found != recent_.end()) {
    recent_.splice(recent_.begin(), recent_, found);
    return recent_.front();
  }
  recent_.push_front(std::make_shared<BoundPlan>(inputs, binder_(inputs)));
  auto keep = std::next(recent_.begin());
  for (std::uint64_t bytes = 0, plans = 1; keep != recent_.end(); ++keep) {
    bytes += (*keep)->plan().bytes;
    if (bytes > spare_bytes_ || ++plans > kMostPlans) break;
  }
  recent_.erase(keep, recent_.end());
  return recent_.front();
}

void PlanCache::clear() {
  const std::scoped_lock lock(mutex_);
  recent_.clear();
}

}  // namespace sigmill
