#include "pipeline/graph/source_node.h"

namespace sigmill {

const Header& SourceNode::open() {
  in_item_ = false;
  needs_more_items_ = true;
  wanted_ = {};
  const Executor& executor = lane_.executor();
  reader_ = file_ ? lane_.input_run().open_side_file(file_->index, executor) : lane_.input_run().open_input(executor);
  first_ = reader_->next_item();
  if (!first_) throw Error("it holds no data");
  return *first_;
}

void SourceNode::advance(const Event& event) {
  if (std::holds_alternative<Open>(event)) lane_.open();
  if (std::holds_alternative<Admitted>(event)) reading_ = true;
  while (reading_ && can_send()) {
    Message message = Finish{};
    lane_.attempt(place_, [&] { message = in_item_ ? read_rows() : next_item(); });
    reading_ = !std::holds_alternative<Finish>(message);
    if (!reading_) reader_.reset();
    send(message);
  }
}

Message SourceNode::read_rows() {
  std::optional<Chunk> chunk = row_ < wanted_.rows.end ? reader_->read() : std::nullopt;
  in_item_ = chunk.has_value();
  if (!chunk) return End{};
  row_ += length_of(*chunk);
  return std::make_shared<const Chunk>(std::move(*chunk));
}

Message SourceNode::next_item() {
  while (needs_more_items_) {
    std::optional<Header> header = first_ ? std::exchange(first_, std::nullopt) : reader_->next_item();
    if (!header) break;
    Begin begin;
    if (!file_) {
      begin.demand = lane_.demand_for(*header);
      wanted_ = begin.demand ? begin.demand->input : Wanted{};
    }
    needs_more_items_ = header->page < wanted_.last_page || header->file + 1 < header->files;
    if (!wanted_.page) continue;
    lane_.shared().budget.expect(static_cast<double>(header->reader_bytes));
    // A reader that is asked for more rows than there are can check the end of its file.
    const std::int64_t length = header->layout.length.value_or(kEndless);
    if (wanted_.rows.end >= length) wanted_.rows.end = kEndless;
    const std::int64_t unwanted = header->layout.length ? std::min(wanted_.rows.begin, length - 1) : 0;
    begin.first_row = row_ = unwanted > 0 ? reader_->skip(unwanted) : 0;
    begin.header = std::make_shared<const Header>(std::move(*header));
    in_item_ = true;
    return begin;
  }
  return Finish{};
}

}  // namespace sigmill
