#include "pipeline/graph/step_runner.h"

#include "pipeline/graph/map_runner.h"
#include "pipeline/graph/spool.h"

namespace sigmill {

const Whole* StepRunner::whole() const {
  return plan_ && index_ < plan_->plan().steps.size() ? std::get_if<Whole>(&plan_->plan().steps[index_]) : nullptr;
}

void StepRunner::accept(const Message& message) {
  if (const auto* begin = std::get_if<Begin>(&message)) return begin_item(*begin);
  if (const auto* chunk = std::get_if<ChunkPtr>(&message)) {
    if (fold_) return fold_->take(*chunk, *this);
    if (whole() != nullptr) return spools_.back()->append(*chunk);
    return pass(*chunk);
  }
  const bool finished = std::holds_alternative<Finish>(message);
  const bool waits_for_all = whole() != nullptr && whole()->all_items;
  if (plan_ && finished == waits_for_all) end_item();
  if (finished) push({.message = Finish{}});
}

void StepRunner::begin_item(const Begin& begin) {
  if (!plan_) {
    plan_ = begin.plan;
    held_ = begin;
  }
  page_ = begin.header->pages > 1 ? "page " + std::to_string(begin.header->page + 1) + ": " : "";
  if (index_ >= plan_->plan().steps.size()) return;
  const Step& step = plan_->plan().steps[index_];
  if (const auto* map = std::get_if<Map>(&step)) {
    fold_ = std::make_unique<MapRunner>(*map, plan_->input().kind);
  } else if (const auto* make = std::get_if<MakeFold>(&step)) {
    fold_ = (*make)();
  } else {
    spools_.push_back(spools_.empty() ? make_spool(begin.plan->input()) : spools_.back()->sibling(begin.plan->input()));
  }
}

std::shared_ptr<Spool> StepRunner::make_spool(const Layout& layout) {
  return std::make_shared<Spool>(layout, context_.budget);
}

void StepRunner::end_item() {
  if (fold_) fold_->finish(*this);
  if (whole() != nullptr) {
    if (whole()->all_items) {
      Header single = *held_->header;
      single.pages = 1;
      page_.clear();
      held_->header = std::make_shared<const Header>(std::move(single));
    }
    whole()->run(spools_, *this);
  }
  push({.message = End{}});
  abandon();
}

void StepRunner::abandon() {
  fold_.reset();
  spools_.clear();
  held_.reset();
  plan_.reset();
}

void StepRunner::push(Slot slot) {
  if (held_) slots_.push_back({.message = *std::exchange(held_, std::nullopt)});
  slot.plan = plan_;
  slots_.push_back(std::move(slot));
}

void StepRunner::pass(ChunkPtr chunk) { push({.message = std::move(chunk)}); }

void StepRunner::defer(Task task, std::uint64_t bytes) {
  push({.state = Slot::State::waiting, .message = ChunkPtr(), .task = std::move(task), .bytes = bytes});
}

void StepRunner::relayout(const Layout& layout) {
  if (!held_) throw Error("internal fault: a layout was changed after the first result");
  Header header = *held_->header;
  header.layout = layout;
  held_->header = std::make_shared<const Header>(std::move(header));
}

Slot* StepRunner::start_next() {
  std::uint64_t bytes = 0;
  for (std::size_t i = 0; i < slots_.size() && i < context_.calls; ++i) {
    Slot& slot = slots_[i];
    bytes += slot.bytes;
    if (i > 0 && bytes > context_.bytes) break;
    if (slot.state == Slot::State::waiting) {
      slot.state = Slot::State::running;
      return &slot;
    }
  }
  return nullptr;
}

Message StepRunner::pop() {
  Message message = std::move(slots_.front().message);
  slots_.pop_front();
  return message;
}

}  // namespace sigmill
