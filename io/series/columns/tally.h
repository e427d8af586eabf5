// What the first rows of each column hold.
#pragma once

#include "io/series/columns/spacing.h"
#include "io/series/series.h"

namespace sigmill {

struct Tally {
  std::int64_t numbers = 0;
  std::int64_t moments = 0;
  std::int64_t words = 0;

  // Of the numbers.
  double first = 0;
  double last = 0;
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  std::int64_t rises = 0;
  std::int64_t falls = 0;
  bool whole = true;
  bool stamps = true;  ///< All are dates in digits, as 20240131 or 202401311305.
  Spacing spacing;

  // Of the moments.
  std::int64_t clocks = 0;      ///< Those without a date.
  bool has_two_orders = false;  ///< Some are written as 01/02/2024 is.
  bool fits_day_first = true;   ///< All can be read in that order.
  bool fits_month_first = true;

  // Of the words.
  std::string first_word;
  std::string unit;            ///< Of the first, if that is a number with one.
  std::int64_t with_unit = 0;  ///< Those that have the same.

  bool numeric() const { return numbers > 0 && numbers >= words + moments; }
  bool dated() const { return moments > numbers + words; }
  bool is_clock() const { return dated() && 2 * clocks > moments; }
  bool empty() const { return numbers + moments + words == 0; }
  bool has_one_unit() const { return words > 0 && with_unit == words; }
  bool even() const { return spacing.even() && numbers > 2; }

  /// It moves one way, but for a few steps back, as where a group starts.
  bool is_steady() const { return rises + falls > 1 && 4 * std::min(rises, falls) < std::max(rises, falls); }
  bool lies_within(double low, double high) const { return lowest >= low && highest < high; }
};

/// It reads past the first rows only for columns that have been empty so far.
std::vector<Tally> tally_columns(const SeriesText& series);

}  // namespace sigmill
