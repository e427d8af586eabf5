#include "pipeline/graph/zipper.h"

#include "io/data/text.h"
#include "pipeline/graph/broadcast.h"

namespace sigmill {

namespace {

/// An input without groups serves them all.
Partner partner_of_group(const Group& group, const Header& other) {
  if (!other.group) return {0, group.is_last()};
  if (other.group->count != group.count)
    fail("one input has {}, and the other {}", counted(group.count, "group"), other.group->count);
  return {group.index, true};
}

}  // namespace

void Zipper::accept(std::size_t input, const Message& message) {
  Input& from = inputs_[input];
  const bool unneeded = lead_ && inputs_[*lead_].finished && inputs_[*lead_].items.empty();
  if (unneeded) return;
  if (const auto* begin = std::get_if<Begin>(&message)) {
    const Header& header = *begin->header;
    if (!is_array(header.layout.kind)) fail("a {} cannot run beside another input", name_of(header.layout.kind));
    if (!from.scratch) from.scratch = std::make_shared<Spool>(header.layout, budget_);
    if (input != lead_) from.files.try_emplace(header.file, begin->header);
    // Only the item that is being zipped may hold memory unasked, or many small pages would add up.
    const std::size_t granted = from.items.empty() ? kBacklogBytes : 0;
    const std::int64_t item = header.group ? header.group->index : header.page;
    from.arriving = &(from.items[{header.file, item}] = {*begin, from.scratch->sibling(header.layout, granted)});
  } else if (const auto* chunk = std::get_if<ChunkPtr>(&message)) {
    from.arriving->rows->append(*chunk);
  } else {
    std::exchange(from.arriving, nullptr)->ended = true;
  }
}

std::optional<Message> Zipper::next() {
  if (row_) return zip_rows();
  if (!lead_) return choose_lead();
  if (!inputs_[*lead_].items.empty()) return pair_items();
  return inputs_[*lead_].finished ? abandon() : await(*lead_);
}

std::optional<Message> Zipper::choose_lead() {
  const auto unheard = std::ranges::find_if(inputs_, [](const Input& input) { return input.files.empty(); });
  if (unheard != inputs_.end()) return await(unheard - inputs_.begin());
  const auto size = [](const Input& input) {
    const Header& header = *input.files.begin()->second;
    return std::pair(header.files, header.group ? header.group->count : header.pages);
  };
  lead_ = std::ranges::max_element(inputs_, {}, size) - inputs_.begin();
  return pair_items();
}

std::optional<Message> Zipper::abandon() {
  row_.reset();
  for (Input& input : inputs_) input = {.finished = input.finished};
  const auto unfinished = std::ranges::find(inputs_, false, &Input::finished);
  if (unfinished != inputs_.end()) return await(unfinished - inputs_.begin());
  for (Input& input : inputs_) input.finished = false;
  lead_.reset();
  return Finish{};
}

std::nullopt_t Zipper::await(std::size_t input) {
  if (inputs_[input].finished) throw Error("internal fault: an input ended before the page that was due");
  awaited_ = input;
  return std::nullopt;
}

std::optional<Message> Zipper::pair_items() {
  Input& lead = inputs_[*lead_];
  const auto& [key, item] = *lead.items.begin();
  const Header& header = *item.begin.header;
  lead.current = key;
  lead.last_use = true;
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    if (index == lead_) continue;
    Input& other = inputs_[index];
    const std::int64_t files = other.files.begin()->second->files;
    const std::int64_t file = files > 1 ? header.file : 0;
    if (!other.files.contains(file)) return await(index);
    const Partner partner = header.group
                                ? partner_of_group(*header.group, *other.files[file])
                                : partner_of(header.layout.page_axes, header.page, other.files[file]->layout.page_axes);
    other.current = {file, partner.page};
    other.last_use = partner.last_use && (files > 1 || header.file + 1 == header.files);
    if (!other.items.contains(other.current)) return await(index);
    const std::optional<Group>& group = other.items.at(other.current).begin.header->group;
    if (header.group && group && group->label != header.group->label) {
      fail("the group {} meets the group {}; give both inputs the same groups, in one order", header.group->label,
           group->label);
    }
  }
  row_ = 0;
  Begin begin = item.begin;
  begin.demand = inputs_.front().items.at(inputs_.front().current).begin.demand;
  return begin;
}

Layouts Zipper::layouts() const {
  std::vector<Layout> layouts;
  layouts.reserve(inputs_.size());
  for (const Input& input : inputs_) layouts.push_back(input.items.at(input.current).begin.header->layout);
  return Layouts(std::move(layouts));
}

std::optional<Message> Zipper::zip_rows() {
  std::optional<std::int64_t> count;
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    const Item& item = inputs_[index].items.at(inputs_[index].current);
    const std::int64_t run = item.rows->run_from(*row_);
    if (run == 0 && !item.ended) return await(index);
    if (run > 0) count = std::min(run, count.value_or(run));
  }
  if (!count) {
    for (Input& input : inputs_) {
      if (input.last_use) input.items.erase(input.current);
    }
    row_.reset();
    return End{};
  }
  Zipped zipped;
  const std::int64_t end = *row_ + *count;
  for (Input& input : inputs_) {
    Spool& rows = *input.items.at(input.current).rows;
    const Layout& layout = rows.layout();
    Array part =
        *row_ < *layout.length ? rows.rows_at(*row_, *count) : Array(layout.type, 0, layout.width, layout.channels);
    zipped.parts.push_back({std::make_shared<const Chunk>(std::move(part)), std::min(end, *layout.length)});
    if (input.last_use) rows.forget_before(end);
  }
  row_ = end;
  return std::make_shared<const Chunk>(std::move(zipped));
}

}  // namespace sigmill
