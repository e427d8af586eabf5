// Keeps the items that a Whole step needs, from their arrival to the last call that takes them.
#pragma once

#include <map>

#include "pipeline/graph/message.h"
#include "pipeline/graph/spool.h"

namespace sigmill {

/// How messages name an item among others: "b.tif, page 3", "page 3", or nothing.
std::string name_of_item(const Header& header);

class ItemCollector {
 public:
  struct Item {
    Begin begin;
    std::shared_ptr<Spool> rows;
    Spools partners;  ///< From the stage's further inputs.
  };

  /// It serves one file, or with Whole::all_items all of them. `whole` is a step of `plan`.
  ItemCollector(std::shared_ptr<const BoundPlan> plan, const Whole& whole, Budget& budget)
      : plan_(std::move(plan)), whole_(whole), scratch_(plan_->input(), budget) {}

  const Whole& whole() const { return whole_; }

  void begin(const Begin& begin);
  void append(const ChunkPtr& chunk) const;

  /// Between items: those of the next call, or none if some are still to come.
  std::vector<Item> next_call(bool finished);

 private:
  std::shared_ptr<const BoundPlan> plan_;
  const Whole& whole_;
  Spool scratch_;                       // Its siblings share one file.
  std::map<std::int64_t, Item> items_;  // By page, or without groups by arrival.
  Item* arriving_ = nullptr;            // Null for a page that no call takes.
  std::int64_t call_ = 0;
  std::vector<std::int64_t> due_;  // The pages of that call, once asked for.
  std::size_t present_ = 0;        // How many of them are known to be here.
};

}  // namespace sigmill
