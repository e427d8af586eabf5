// Runs one step of a stage's plans, item after item. Its results wait in a queue of slots, in their final order; a
// slot with a task is filled by a worker. The queue is both the sequencer and the bound on what is in flight.
#pragma once

#include <deque>
#include <optional>

#include "io/data/stream.h"
#include "pipeline/graph/budget.h"
#include "pipeline/graph/item_collector.h"
#include "pipeline/graph/plan.h"

namespace sigmill {

struct Slot {
  enum class State { waiting, running, ready };

  State state = State::ready;
  Message message;  ///< A null chunk if the task was skipped or failed.
  Emitter::Task task;
  std::uint64_t bytes = 0;
  std::shared_ptr<const BoundPlan> plan;    ///< Keeps alive what the task refers to.
  std::shared_ptr<const Header> result_of;  ///< The item, if no further step of the stage works on this.
};

/// What a stage's steps share while they work on one input.
struct StepContext {
  std::size_t stage;
  Budget& budget;
  const Executor& executor;
  Notify notify;
  Notify detail;
  std::size_t calls = 1;    ///< Slots that may be running or ready at once.
  std::uint64_t bytes = 0;  ///< The input's share of the budget.
};

class StepRunner : private Emitter {
 public:
  /// It runs step `index` of each plan, and passes items through whose plan has fewer.
  StepRunner(std::size_t index, const StepContext& context) : index_(index), context_(context) {}

  bool has_room() const { return slots_.size() < context_.calls; }
  void accept(const Message& message);

  /// Forgets the item in hand, after a failure. Slots that exist still drain.
  void abandon();

  /// The next slot that a worker may take, now marked as running, or null. It stays valid until it is popped.
  Slot* start_next();

  bool has_result() const { return !slots_.empty() && slots_.front().state == Slot::State::ready; }
  Message pop();

 private:
  void begin_item(const Begin& begin);
  void end_item();
  void end_file();
  void run_calls(bool finished);
  void hold_header_of(std::span<const std::size_t> sources);
  void edit_held(const std::function<void(Header&)>& edit);
  void push(Slot slot);

  void pass(ChunkPtr chunk) override;
  void defer(Task task, std::uint64_t bytes) override;
  void relayout(const Layout& layout) override;
  void start_item(std::span<const std::size_t> sources) override;
  std::int64_t pages_given() const override { return pages_given_; }
  void expect_memory(double bytes) const override { context_.budget.expect(bytes); }
  std::shared_ptr<Spool> make_spool(const Layout& layout) override;
  void notice(const std::string& text) override;
  void detail(const std::string& text) override { context_.detail(text); }
  const Executor& executor() const override { return context_.executor; }

  std::size_t index_;
  const StepContext& context_;
  std::shared_ptr<const BoundPlan> plan_;
  std::shared_ptr<const Header> given_;  // The last one that went ahead of results.
  std::optional<Begin> held_;            // Kept back until the first result, so that relayout can change it.
  std::string page_;                     // How notices start.
  bool in_group_ = false;
  int group_notices_ = 0;  // Of the input in hand.
  std::unique_ptr<Fold> fold_;
  std::optional<ItemCollector> collector_;
  std::int64_t file_ = 0;                  // That the collector serves.
  std::vector<ItemCollector::Item> call_;  // While a Whole runs.
  bool started_item_ = false;              // In that call.
  std::int64_t pages_given_ = 0;
  std::deque<Slot> slots_;
};

}  // namespace sigmill
