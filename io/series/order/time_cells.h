// Reads the time in a row's cells as whole ticks, so that an epoch in nanoseconds loses no digit.
#pragma once

#include "io/data/places.h"
#include "io/series/rows.h"

namespace sigmill {

/// It fits two registers.
struct RowTime {
  enum class State : char { read, unreadable, too_far };
  std::int64_t ticks = 0;
  std::int32_t zone_seconds = 0;
  State state = State::unreadable;
  bool has_zone = false;

  std::optional<int> zone() const { return has_zone ? std::optional(zone_seconds) : std::nullopt; }
};

class TimeCells {
 public:
  TimeCells(const SeriesText& series, std::int64_t ticks_per_second, bool day_first);

  RowTime read(const RawCells& cells) const;

 private:
  RowTime of_ticks(long double ticks) const;
  RowTime of_moment(const RawCells& cells) const;
  RowTime of_number(std::string_view text) const;
  RowTime of_calendar(double number) const;
  RowTime of_parts(const RawCells& cells) const;

  const SeriesText& series_;
  TimeColumn time_;
  std::int64_t ticks_per_second_;
  std::int64_t ticks_per_unit_;  // 0 unless that is a whole number.
  bool day_first_;
};

/// The finest that is likely to hold the column's times.
std::int64_t first_ticks_per_second(const TimeColumn& time);

}  // namespace sigmill
