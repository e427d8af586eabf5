// Moves messages through the steps of a stage, and hands their tasks to parallel workers.
#include <algorithm>
#include <mutex>

#include "pipeline/graph/node.h"
#include "pipeline/graph/step_runner.h"
#include "pipeline/graph/zipper.h"

namespace sigmill {
namespace {

class StageNode : public Node {
 public:
  StageNode(Lane& lane, std::size_t stage)
      : Node(lane),
        place_{Place::Part::stage, stage},
        others_(lane.shared().graph.stages[stage].others),
        context_{stage, lane.shared().budget, lane.executor(),
                 [this](const std::string& text) { lane_.input_run().notice(place_.index, text); },
                 [this](const std::string& text) { lane_.input_run().detail(place_.index, text); }},
        workers_(lane.shared().flow, tbb::flow::unlimited, [this](Slot* slot) { return work(*slot); }) {
    steps_.emplace_back(0, context_);
    if (!others_.empty()) zipper_.emplace(others_.size() + 1, lane.shared().budget);
  }

 private:
  /// Profiles tell the workers' time by this frame.
  [[gnu::noinline]] tbb::flow::continue_msg work(Slot& slot) {
    lane_.attempt(place_, [&] {
      Chunk chunk = slot.task(context_.executor);
      if (const Rounder rounder = rounder_for(slot.result_of)) chunk = rounder(std::get<Array>(chunk));
      slot.message = std::make_shared<const Chunk>(std::move(chunk));
    });
    slot.task = nullptr;
    post(Filled{&slot});
    return {};
  }

  void take_rounding(const std::shared_ptr<const Header>& item, Rounder&& rounder) override {
    const std::scoped_lock lock(rounding_mutex_);
    rounded_item_ = item;
    rounder_ = std::move(rounder);
  }

  Rounder rounder_for(const std::shared_ptr<const Header>& item) {
    const std::scoped_lock lock(rounding_mutex_);
    return item == rounded_item_ ? rounder_ : Rounder();
  }

  void advance(const Event& event) override {
    if (const auto* filled = std::get_if<Filled>(&event)) filled->slot->state = Slot::State::ready;
    for (bool moved = true; moved;) {
      moved = false;
      for (; steps_.back().has_result() && can_send(); moved = true) {
        const Message message = steps_.back().pop();
        if (!is_void(message)) send(message);
      }
      for (std::size_t i = steps_.size() - 1; i > 0; --i) {
        for (; steps_[i].has_room() && steps_[i - 1].has_result(); moved = true) give(steps_[i], steps_[i - 1].pop());
      }
      for (std::optional<Message> message; steps_.front().has_room() && (message = next_message()); moved = true) {
        if (auto* begin = std::get_if<Begin>(&*message)) lane_.attempt(place_, [&] { bind(*begin); });
        give(steps_.front(), *message);
      }
    }
    // A thread runs the task that it made last first, so the oldest slot goes in last.
    std::vector<Slot*> started;
    for (StepRunner& step : steps_) {
      while (Slot* slot = step.start_next()) started.push_back(slot);
    }
    std::for_each(started.rbegin(), started.rend(), [&](Slot* slot) { workers_.try_put(slot); });
  }

  std::optional<Message> next_message() {
    if (!zipper_) return has_message() ? std::optional(receive()) : std::nullopt;
    // A credit may come after Finish has left, when the lane is no longer ours to fail.
    while (zipping_ || any_message()) {
      zipping_ = true;
      std::optional<Message> message;
      lane_.attempt(place_, [&] { message = zipper_->next(); });
      if (lane_.failed()) message = zipper_->abandon();
      if (message) {
        zipping_ = !std::holds_alternative<Finish>(*message);
        return message;
      }
      const std::optional<std::size_t> input = input_to_take();
      if (!input) return std::nullopt;
      const Message taken = receive(*input);
      if (std::holds_alternative<Finish>(taken)) {
        zipper_->finish(*input);
      } else {
        lane_.attempt(place_, [&] { zipper_->accept(*input, taken); });
      }
    }
    return std::nullopt;
  }

  /// Branches of one reader move only together: the one that is awaited may need any number of further rows for its
  /// margins, and these come down the other edges too. So while it is awaited, those have credit. How far they get
  /// ahead is bounded by the credit of the awaited branch, since the reader waits for every edge.
  std::optional<std::size_t> input_to_take() const {
    const auto is_branch = [&](std::size_t input) {
      return input == 0 || std::holds_alternative<From>(others_[input - 1]);
    };
    const std::size_t awaited = zipper_->awaited();
    if (has_message(awaited)) return awaited;
    for (std::size_t input = 0; input <= others_.size(); ++input) {
      if (has_message(input) && (lane_.failed() || (is_branch(awaited) && is_branch(input)))) return input;
    }
    return std::nullopt;
  }

  static bool is_void(const Message& message) {
    const auto* chunk = std::get_if<ChunkPtr>(&message);
    return chunk != nullptr && *chunk == nullptr;
  }

  void bind(Begin& begin) {
    const std::shared_ptr<BoundPlan> bound =
        lane_.shared().plans[place_.index].bind(zipper_ ? zipper_->layouts() : Layouts(begin.header->layout));
    lane_.expect_forecast(bound->bytes(1));
    bound->prepare();
    lane_.input_run().planned(place_.index, bound->input(), bound->plan());
    for (const std::string& text : bound->plan().notices) context_.notify(text);
    context_.calls = lane_.calls();
    context_.bytes = lane_.share_bytes();
    while (steps_.size() < bound->plan().steps.size()) steps_.emplace_back(steps_.size(), context_);
    Header header = *begin.header;
    header.layout = bound->plan().output;
    begin.header = std::make_shared<const Header>(std::move(header));
    begin.plan = bound;
  }

  /// Once the input has failed, only Finish gets through.
  void give(StepRunner& step, const Message& message) {
    bool accepted = false;
    lane_.attempt(place_, [&] {
      step.accept(message);
      accepted = true;
    });
    if (accepted) return;
    step.abandon();
    if (std::holds_alternative<Finish>(message)) step.accept(message);
  }

  Place place_;
  const std::vector<OtherInput>& others_;
  StepContext context_;
  std::optional<Zipper> zipper_;
  bool zipping_ = false;
  std::deque<StepRunner> steps_;
  std::mutex rounding_mutex_;
  std::shared_ptr<const Header> rounded_item_;
  Rounder rounder_;
  tbb::flow::function_node<Slot*> workers_;
};

}  // namespace

std::unique_ptr<Node> make_stage(Lane& lane, std::size_t stage) { return std::make_unique<StageNode>(lane, stage); }

}  // namespace sigmill
