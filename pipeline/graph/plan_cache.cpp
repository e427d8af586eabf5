#include "pipeline/graph/plan_cache.h"

#include <algorithm>
#include <cmath>

namespace sigmill {

double BoundPlan::bytes(std::size_t calls) const {
  auto total = static_cast<double>(plan_.bytes);
  const double length = input_.length ? static_cast<double>(*input_.length) : double{INFINITY};
  for (const Step& step : plan_.steps) {
    const auto* map = std::get_if<Map>(&step);
    if (map == nullptr) continue;
    const double stride = static_cast<double>(map->block) * static_cast<double>(map->hop);
    const auto margin = static_cast<double>(map->before + map->after);
    const double running = std::min(static_cast<double>(calls), std::ceil((length + margin) / stride));
    const double rows_held = std::min(length, (running + 1) * stride + margin);
    total += running * static_cast<double>(map->bytes) + rows_held * static_cast<double>(input_.row_bytes());
  }
  return total;
}

void BoundPlan::prepare() {
  const std::scoped_lock lock(mutex_);
  if (!prepared_ && plan_.prepare) plan_.prepare();
  prepared_ = true;
}

std::shared_ptr<BoundPlan> PlanCache::bind(const Layout& input) {
  constexpr std::size_t kMostPlans = 16;
  const std::scoped_lock lock(mutex_);
  const auto found = std::ranges::find_if(recent_, [&](const auto& bound) { return bound->input() == input; });
  if (found != recent_.end()) {
    recent_.splice(recent_.begin(), recent_, found);
    return recent_.front();
  }
  recent_.push_front(std::make_shared<BoundPlan>(input, binder_(input)));
  auto keep = std::next(recent_.begin());
  for (std::uint64_t bytes = 0, plans = 1; keep != recent_.end(); ++keep) {
    bytes += (*keep)->plan().bytes;
    if (bytes > spare_bytes_ || ++plans > kMostPlans) break;
  }
  recent_.erase(keep, recent_.end());
  return recent_.front();
}

}  // namespace sigmill
