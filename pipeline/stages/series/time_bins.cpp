#include "pipeline/stages/series/time_bins.h"

#include <algorithm>
#include <chrono>

namespace sigmill {

TimeBins::TimeBins(const PlaceScale& scale)
    : day_ticks_(scale.kind == PlaceKind::dates ? 86400 * scale.ticks_per_second : 0),
      zone_ticks_(scale.kind == PlaceKind::dates ? scale.zone_seconds.value_or(0) * scale.ticks_per_second : 0) {}

TimeBins TimeBins::of_ticks(std::int64_t ticks, bool weeks, const PlaceScale& scale, std::int64_t first,
                            std::int64_t last) {
  constexpr std::int64_t kFirstMonday = 4;  // In days from 1970.
  TimeBins bins(scale);
  bins.step_ = ticks;
  if (bins.day_ticks_ > 0) {
    std::int64_t day = divide_down(first + bins.zone_ticks_, bins.day_ticks_);
    if (weeks) day = divide_down(day - kFirstMonday, 7) * 7 + kFirstMonday;
    bins.origin_ = day * bins.day_ticks_ - bins.zone_ticks_;
  }
  bins.origin_ = bins.start_of(bins.bin_of(first));
  bins.count_ = bins.bin_of(last) + 1;
  return bins;
}

TimeBins TimeBins::of_months(std::int64_t months, const PlaceScale& scale, std::int64_t first, std::int64_t last) {
  TimeBins bins(scale);
  bins.monthly_ = true;
  bins.step_ = months;
  bins.origin_ = months % 12 == 0 ? divide_down(bins.month_of(first), 12) * 12 : bins.month_of(first);
  bins.count_ = bins.bin_of(last) + 1;
  return bins;
}

std::int64_t TimeBins::month_of(std::int64_t time) const {
  using namespace std::chrono;
  const year_month_day date{sys_days(days(divide_down(time + zone_ticks_, day_ticks_)))};
  return std::int64_t{12} * int{date.year()} + unsigned{date.month()} - 1;
}

std::int64_t TimeBins::start_of(std::int64_t bin) const {
  using namespace std::chrono;
  if (!monthly_) return static_cast<std::int64_t>(origin_ + static_cast<std::uint64_t>(bin) * step_);
  const std::int64_t index = origin_ + bin * step_;
  const std::int64_t years = divide_down(index, 12);
  const sys_days day = year(static_cast<int>(years)) / static_cast<int>(index - 12 * years + 1) / 1;
  return day.time_since_epoch().count() * day_ticks_ - zone_ticks_;
}

std::int64_t TimeBins::bin_of(std::int64_t time) const {
  if (monthly_) return divide_down(month_of(time) - origin_, step_);
  if (time < origin_) return divide_down(time - origin_, step_);
  return static_cast<std::int64_t>(
      std::min<std::uint64_t>((static_cast<std::uint64_t>(time) - origin_) / step_, kFarthestPlace));
}

}  // namespace sigmill
