// A stage's plans, shared by all inputs with the same layout, and what they cost in memory.
#pragma once

#include <list>
#include <memory>
#include <mutex>

#include "pipeline/graph/plan.h"

namespace sigmill {

class BoundPlan {
 public:
  BoundPlan(Layouts inputs, Plan plan) : inputs_(std::move(inputs)), plan_(std::move(plan)) {}

  const Layouts& inputs() const { return inputs_; }
  const Layout& input() const { return inputs_; }
  const Plan& plan() const { return plan_; }

  /// Whether every step is a Map, so that a part of an item's output needs only a part of that item.
  bool is_local() const;

  /// The input that the steps from `first` on need to give these rows.
  Range rows_needed(Range output, std::size_t first = 0) const;

  /// Null unless a step has them.
  const PageGroups* groups() const;

  /// The memory needed with `calls` calls of each Map in flight. A double, because a header may claim any size.
  double bytes(std::size_t calls) const;

  /// Runs the plan's `prepare`, unless that has been done.
  void prepare();

 private:
  Layouts inputs_;
  Plan plan_;
  std::mutex mutex_;
  bool prepared_ = false;
};

class PlanCache {
 public:
  /// Plans that no input uses are kept up to `spare_bytes`; the latest always is.
  PlanCache(Binder binder, std::uint64_t spare_bytes) : binder_(std::move(binder)), spare_bytes_(spare_bytes) {}

  std::shared_ptr<BoundPlan> bind(const Layouts& inputs);
  void clear();

 private:
  Binder binder_;
  std::uint64_t spare_bytes_;
  std::mutex mutex_;
  std::list<std::shared_ptr<BoundPlan>> recent_;
};

}  // namespace sigmill
