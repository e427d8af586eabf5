#include "filters/spans/bins.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace sigmill {

void BinReducer::add(std::span<const double> values, std::size_t stride) {
  for (std::size_t at = 0; at < values.size(); at += stride) {
    const double value = values[at];
    if (std::isnan(value)) continue;
    if (count_++ == 0) lowest_ = highest_ = value;
    sum_ += value;
    lowest_ = std::min(lowest_, value);
    highest_ = std::max(highest_, value);
    last_ = value;
    if (how_ == BinUsing::median) values_.push_back(value);
  }
}

double BinReducer::take() {
  const std::int64_t count = std::exchange(count_, 0);
  const long double sum = std::exchange(sum_, 0);
  if (how_ == BinUsing::sum) return static_cast<double>(sum);
  if (count == 0) return NAN;
  if (how_ == BinUsing::mean) return std::clamp(static_cast<double>(sum / count), lowest_, highest_);
  if (how_ != BinUsing::median) return how_ == BinUsing::min ? lowest_ : how_ == BinUsing::max ? highest_ : last_;
  const auto upper = values_.begin() + count / 2;
  std::nth_element(values_.begin(), upper, values_.end());
  const double median = count % 2 == 1 ? *upper : std::midpoint(*std::max_element(values_.begin(), upper), *upper);
  values_.clear();
  return median;
}

double interpolate(std::span<const Knot> knots, std::int64_t time) {
  const auto after = std::ranges::upper_bound(knots, time, {}, &Knot::time);
  if (after == knots.begin()) return NAN;
  const Knot& before = after[-1];
  if (before.time == time) return before.value;
  if (after == knots.end()) return NAN;
  return std::lerp(before.value, after->value,
                   static_cast<double>(time - before.time) / static_cast<double>(after->time - before.time));
}

}  // namespace sigmill
