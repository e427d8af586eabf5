#include "io/series/order/integer_column.h"

#include <algorithm>

namespace sigmill {

void IntegerColumn::close_block() {
  const std::int64_t step = tail_[1] - tail_[0];
  if (std::ranges::adjacent_find(tail_, [=](std::int64_t a, std::int64_t b) { return b - a != step; }) == tail_.end()) {
    blocks_.push_back({tail_[0], step});
  } else {
    blocks_.push_back({static_cast<std::int64_t>(stored_.size())});
    stored_.append_values<std::int64_t>(tail_);
  }
  tail_.clear();
}

void IntegerColumn::read(std::int64_t first, std::span<std::int64_t> values) const {
  if (first < 0 || first + values.size() > blocks_.size() * kBlockRows + tail_.size()) {
    throw Error("internal fault: a row has no coordinate");
  }
  for (std::size_t row = first; !values.empty();) {
    const std::size_t within = row % kBlockRows;
    const std::span part = values.first(std::min(values.size(), kBlockRows - within));
    if (row / kBlockRows == blocks_.size()) {
      std::copy_n(&tail_[within], part.size(), part.begin());
    } else if (const Block& block = blocks_[row / kBlockRows]; block.step) {
      auto index = static_cast<std::int64_t>(within);
      for (std::int64_t& value : part) value = block.first + index++ * *block.step;
    } else {
      stored_.read(block.first + within * sizeof(std::int64_t), std::as_writable_bytes(part));
    }
    row += part.size();
    values = values.subspan(part.size());
  }
}

}  // namespace sigmill
