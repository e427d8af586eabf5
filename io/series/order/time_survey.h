// Which way the coordinates of a stretch of rows run, and how evenly.
#pragma once

#include "io/data/axes.h"
#include "io/series/columns/spacing.h"
#include "io/series/order/integer_column.h"

namespace sigmill {

/// Rows count as in the column.
struct TimeSurvey {
  bool descends = false;                 ///< Its first change is a fall.
  std::optional<std::int64_t> disorder;  ///< The first row that goes the other way.
  bool starts_again = false;             ///< That row goes back more than half of the way.
  std::optional<std::int64_t> uneven;    ///< The first row that leaves the grid.
  Spacing spacing;                       ///< In ticks, away from the first.
  double extent = 0;                     ///< The ticks from the first row to the last that is on the grid.
};

TimeSurvey survey_times(const IntegerColumn& times, std::int64_t first, std::int64_t rows);

/// The first interval that is empty, or starts before the end of the one above it.
std::optional<std::int64_t> find_overlap(const IntegerColumn& starts, const IntegerColumn& ends, std::int64_t first,
                                         std::int64_t rows);

/// The first row that lies at another distance from the one above it than the second does.
std::optional<std::int64_t> find_other_step(const IntegerColumn& starts, std::int64_t first, std::int64_t rows);

/// For times that lie evenly. It starts at 0.
Axis axis_of(const TimeSurvey& survey, std::int64_t ticks_per_second);

}  // namespace sigmill
