// Brings the rows of each group together, and finds which way and how evenly their times run.
#pragma once

#include "io/series/order/row_scan.h"

namespace sigmill {

/// The rows group by group, and within a group in the file's order.
struct Arrangement {
  std::shared_ptr<const RowScan> scan;

  /// For interleaved groups; else the scan's own serve.
  struct Sorted {
    IntegerColumn starts;
    IntegerColumn ends;
    IntegerColumn file_rows;
    GroupList groups;
  };
  std::optional<Sorted> sorted;
  std::optional<Scratch> values;  ///< The filtered columns, unless they can be read from the text as they are needed.

  std::string doubt;      ///< Why no time can be used, if so.
  std::string disorder;   ///< The first row that is out of order in its group.
  std::string uneven;     ///< The first that leaves its group's grid.
  bool reverses = false;  ///< Some group descends.
  bool has_rate = false;  ///< All groups lie evenly, and by the same step.
  double step = 0;        ///< That step, in ticks.

  bool has_places() const { return scan->scale.kind != PlaceKind::none && scan->unreadable.empty(); }
  const IntegerColumn& starts() const { return sorted ? sorted->starts : scan->starts; }
  const IntegerColumn& ends() const { return sorted ? sorted->ends : scan->ends; }
  const GroupList& groups() const { return sorted ? sorted->groups : scan->groups; }
  std::int64_t line_of(std::int64_t row) const { return scan->lines[sorted ? sorted->file_rows[row] : row]; }
};

/// Reads all of the text once, or more often where it must be sorted. Sets the number of the series' rows.
std::shared_ptr<const Arrangement> arrange_rows(SeriesText& series, const ReadOptions& options);

/// Of the group that has `rows` rows from `first` on.
Places places_of(const std::shared_ptr<const Arrangement>& all, const SeriesText& series, std::int64_t first,
                 std::int64_t rows);

}  // namespace sigmill
