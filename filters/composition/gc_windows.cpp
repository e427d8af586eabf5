#include "filters/composition/gc_windows.h"

#include <algorithm>
#include <utility>

namespace sigmill {

void GcWindows::add(std::string_view text, std::vector<GcWindow>& out) {
  const auto next_start = [&] { return oldest_start_ + std::ssize(open_) * step_; };
  while (!text.empty()) {
    if (position_ == next_start()) open_.push_back(counts_);
    const std::string_view piece = text.substr(0, std::min(next_start(), oldest_start_ + size_) - position_);
    if (!open_.empty()) counts_ = counts_ + count_bases(piece);
    position_ += std::ssize(piece);
    text.remove_prefix(piece.size());
    if (position_ == oldest_start_ + size_) close_oldest(out);
  }
}

SkewTurns GcWindows::end_record(std::vector<GcWindow>& out) {
  while (!open_.empty()) close_oldest(out);
  turns_.length = std::exchange(position_, 0);
  oldest_start_ = 0;
  skew_sum_ = 0;
  return std::exchange(turns_, {});
}

void GcWindows::close_oldest(std::vector<GcWindow>& out) {
  const BaseCounts inside = counts_ - open_.front();
  const double skew = inside.skew();
  if (!std::isnan(skew)) skew_sum_ += skew;
  out.push_back({oldest_start_, position_, inside.gc(), cumulative_ ? skew_sum_ : skew});

  // The sum turns halfway between this window's middle and the next one's.
  const std::int64_t turn = std::min(position_, (oldest_start_ + position_ + step_) / 2);
  if (skew_sum_ < turns_.lowest) {
    turns_.lowest = skew_sum_;
    turns_.lowest_at = turn;
  }
  if (skew_sum_ > turns_.highest) {
    turns_.highest = skew_sum_;
    turns_.highest_at = turn;
  }
  open_.pop_front();
  oldest_start_ += step_;
}

}  // namespace sigmill
