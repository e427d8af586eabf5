#include "pipeline/graph/item_collector.h"

#include "io/data/text.h"

namespace sigmill {

std::string name_of_item(const Header& header) {
  if (header.group) return fmt::format("{} {}", header.group->column, header.group->label);
  if (header.pages == 1) return header.file_name;
  return fmt::format("{}{}page {}", header.file_name, header.file_name.empty() ? "" : ", ", header.page + 1);
}

void ItemCollector::begin(const Begin& begin) {
  const std::int64_t page = begin.header->page;
  arriving_ = nullptr;
  if (whole_.groups && !whole_.groups->takes(page)) return;
  if (whole_.check_item) whole_.check_item(name_of_item(*begin.header), begin.plan->input(), plan_->input());
  if (std::ssize(items_) == kMaxPages) fail("the limit is {} frames", kMaxPages);
  const std::int64_t key = whole_.groups ? page : std::ssize(items_);
  arriving_ = &(items_[key] = {begin, scratch_.sibling(begin.plan->input())});
}

void ItemCollector::append(const ChunkPtr& chunk) const {
  if (arriving_ == nullptr) return;
  const auto keep = [&](const ChunkPtr& part, Spool& spool) {
    const Array& rows = std::get<Array>(*part);
    const SampleType type = whole_.widens ? kernel_type(rows.type()) : rows.type();
    spool.append(type == rows.type() ? part : std::make_shared<const Chunk>(converted(rows, type)));
  };
  const auto* zipped = std::get_if<Zipped>(chunk.get());
  keep(zipped != nullptr ? zipped->parts.front().rows : chunk, *arriving_->rows);
  for (std::size_t input = 1; zipped != nullptr && input < zipped->parts.size(); ++input) {
    Spools& partners = arriving_->partners;
    if (partners.size() < input) partners.push_back(scratch_.sibling(arriving_->begin.plan->inputs().all[input]));
    keep(zipped->parts[input].rows, *partners[input - 1]);
  }
}

std::vector<ItemCollector::Item> ItemCollector::next_call(bool finished) {
  std::vector<Item> taken;
  if (!whole_.groups) {
    if (whole_.all_items && !finished) return taken;
    for (auto& [arrival, item] : std::exchange(items_, {})) taken.push_back(std::move(item));
    return taken;
  }
  if (call_ == whole_.groups->calls) return taken;
  if (due_.empty()) due_ = whole_.groups->pages(call_);
  while (present_ < due_.size() && items_.contains(due_[present_])) ++present_;
  if (present_ < due_.size()) {
    if (finished) fail("page {} is missing", due_[present_] + 1);
    return taken;
  }
  for (const std::int64_t page : due_) taken.push_back(items_.at(page));
  for (const std::int64_t page : std::exchange(due_, {})) {
    if ((*whole_.groups->last_calls)[page] == call_) items_.erase(page);
  }
  present_ = 0;
  ++call_;
  return taken;
}

}  // namespace sigmill
