#include "pipeline/graph/step_runner.h"

#include <numeric>

#include "pipeline/graph/map_runner.h"

namespace sigmill {
namespace {

void mark_as_only_file(Header& header) {
  header.file = 0;
  header.files = 1;
  header.file_name.clear();
}

}  // namespace

void StepRunner::accept(const Message& message) {
  if (const auto* begin = std::get_if<Begin>(&message)) return begin_item(*begin);
  if (const auto* chunk = std::get_if<ChunkPtr>(&message)) {
    if (fold_) return fold_->take(*chunk, *this);
    if (collector_) return collector_->append(*chunk);
    return pass(*chunk);
  }
  if (std::holds_alternative<End>(message)) {
    if (collector_) return run_calls(false);
    if (!fold_ || !fold_->joins_items()) end_item();
    return;
  }
  if (fold_) end_item();
  end_file();
  group_notices_ = 0;
  push({.message = Finish{}});
}

void StepRunner::begin_item(const Begin& begin) {
  const std::string name = name_of_item(*begin.header);
  page_ = name.empty() ? "" : name + ": ";
  in_group_ = begin.header->group.has_value();
  if (fold_) return fold_->next_item(name, begin.plan->input(), *this);
  const std::vector<Step>& steps = begin.plan->plan().steps;
  const Step* step = index_ < steps.size() ? &steps[index_] : nullptr;
  if (const auto* whole = std::get_if<Whole>(step)) {
    if (!whole->all_items && (!whole->groups || begin.header->file != file_)) end_file();
    if (!collector_) collector_.emplace(begin.plan, *whole, context_.budget);
    file_ = begin.header->file;
    return collector_->begin(begin);
  }
  end_file();
  plan_ = begin.plan;
  held_ = begin;
  if (const auto* map = std::get_if<Map>(step)) {
    const Range of_stage = begin.demand ? begin.demand->stages[context_.stage].rows : kAllRows;
    const Range blocks = blocks_covering(*map, plan_->rows_needed(of_stage, index_ + 1));
    fold_ = std::make_unique<MapRunner>(*map, plan_->input().kind, begin.first_row, blocks);
    held_->first_row = blocks.begin;
  } else if (const auto* make = std::get_if<MakeFold>(step)) {
    fold_ = (*make)();
    held_->demand = nullptr;
    if (!fold_->joins_items()) return;
    edit_held([](Header& header) {
      mark_as_only_file(header);
      header.pages = 1;
    });
  }
}

void StepRunner::end_item() {
  if (fold_) fold_->finish(*this);
  push({.message = End{}});
  fold_.reset();
  plan_.reset();
}

void StepRunner::end_file() {
  if (collector_) run_calls(true);
  collector_.reset();
  pages_given_ = 0;
}

void StepRunner::run_calls(bool finished) {
  const Whole& whole = collector_->whole();
  while (!(call_ = collector_->next_call(finished)).empty()) {
    Spools items;
    for (const ItemCollector::Item& item : call_) items.push_back(item.rows);
    std::vector<std::size_t> all(items.size());
    std::iota(all.begin(), all.end(), 0);
    if (items.size() > 1) page_.clear();
    for (const ItemCollector::Item& item : call_) items.insert(items.end(), item.partners.begin(), item.partners.end());
    started_item_ = false;
    hold_header_of(all);
    // Pages may differ in their layouts, and so in their plans.
    plan_ = call_.front().begin.plan;
    std::get<Whole>(plan_->plan().steps[index_]).run(items, *this);
    end_item();
    if (whole.groups || whole.all_items) ++pages_given_;
  }
}

void StepRunner::start_item(std::span<const std::size_t> sources) {
  if (std::exchange(started_item_, true)) {
    push({.message = End{}});
    ++pages_given_;
  }
  hold_header_of(sources);
}

void StepRunner::hold_header_of(std::span<const std::size_t> sources) {
  held_ = call_.at(sources.front()).begin;
  held_->demand = nullptr;
  const Whole& whole = collector_->whole();
  if (!whole.groups && !whole.all_items) return;
  edit_held([&](Header& header) {
    const bool blended = sources.size() > 1 || (whole.all_items && header.files > 1);
    header.stored_page = blended ? -1 : header.stored_page.value_or(header.page);
    header.page = pages_given_;
    header.pages = count_pages(header.layout.page_axes);
    if (whole.all_items) mark_as_only_file(header);
  });
}

void StepRunner::edit_held(const std::function<void(Header&)>& edit) {
  if (!held_) throw Error("internal fault: a header was changed after the first result");
  Header header = *held_->header;
  edit(header);
  held_->header = std::make_shared<const Header>(std::move(header));
}

std::shared_ptr<Spool> StepRunner::make_spool(const Layout& layout) {
  return std::make_shared<Spool>(layout, context_.budget);
}

void StepRunner::notice(const std::string& text) {
  constexpr int kMostGroupNotices = 10;
  if (!in_group_ || ++group_notices_ <= kMostGroupNotices) return context_.notify(page_ + text);
  if (group_notices_ == kMostGroupNotices + 1) context_.notify("the notices of further groups are left out");
}

void StepRunner::abandon() {
  fold_.reset();
  collector_.reset();
  call_.clear();
  held_.reset();
  plan_.reset();
}

void StepRunner::push(Slot slot) {
  if (held_) given_ = held_->header;
  if (held_) slots_.push_back({.message = *std::exchange(held_, std::nullopt)});
  slot.plan = plan_;
  if (slot.task && index_ + 1 == plan_->plan().steps.size()) slot.result_of = given_;
  slots_.push_back(std::move(slot));
}

void StepRunner::pass(ChunkPtr chunk) { push({.message = std::move(chunk)}); }

void StepRunner::defer(Task task, std::uint64_t bytes) {
  push({.state = Slot::State::waiting, .message = ChunkPtr(), .task = std::move(task), .bytes = bytes});
}

void StepRunner::relayout(const Layout& layout) {
  edit_held([&](Header& header) {
    if (layout.page_axes != header.layout.page_axes) header.pages = count_pages(layout.page_axes);
    header.layout = layout;
  });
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
