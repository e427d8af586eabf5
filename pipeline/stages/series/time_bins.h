// The bins of `resample --every`, laid as pandas lays them, from the one that holds the first time to that of the last.
#pragma once

#include "io/data/places.h"

namespace sigmill {

class TimeBins {
 public:
  /// A duration, whose bins count from the first day's midnight, from the Monday before it, or from the time 0.
  static TimeBins of_ticks(std::int64_t ticks, bool weeks, const PlaceScale& scale, std::int64_t first,
                           std::int64_t last);

  /// They count from the first month, or for whole years from its January.
  static TimeBins of_months(std::int64_t months, const PlaceScale& scale, std::int64_t first, std::int64_t last);

  std::int64_t count() const { return count_; }
  std::int64_t start_of(std::int64_t bin) const;
  std::int64_t bin_of(std::int64_t time) const;

 private:
  explicit TimeBins(const PlaceScale& scale);
  std::int64_t month_of(std::int64_t time) const;

  std::int64_t day_ticks_;
  std::int64_t zone_ticks_;
  bool monthly_ = false;
  std::int64_t origin_ = 0;  // In ticks; or in months, from the year 0.
  std::int64_t step_ = 1;
  std::int64_t count_ = 0;
};

}  // namespace sigmill
