// GC content and skew in sliding windows. A window is the difference of the running counts at its two ends, so each
// base is read once however much the windows overlap.
#pragma once

#include <cmath>
#include <deque>
#include <vector>

#include "filters/composition/bases.h"

namespace sigmill {

struct GcWindow {
  std::int64_t start = 0;  ///< From 0 in its record.
  std::int64_t end = 0;    ///< The first base after it.
  double gc = 0;
  double skew = 0;
};

/// Where a record's summed skew is lowest and highest: in most bacteria, the origin and the terminus of replication
/// (Grigoriev 1998). Of equal sums the first counts.
struct SkewTurns {
  std::int64_t length = 0;
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  std::int64_t lowest_at = 0;
  std::int64_t highest_at = 0;
};

/// Takes records piece by piece. A window starts at every multiple of `step` in a record, and is cut at its end.
class GcWindows {
 public:
  /// With `cumulative`, a window's skew is the sum of the record's skews so far, to which a NaN adds nothing.
  GcWindows(std::int64_t size, std::int64_t step, bool cumulative)
      : size_(size), step_(step), cumulative_(cumulative) {}

  /// Appends the windows that end in `text`.
  void add(std::string_view text, std::vector<GcWindow>& out);

  /// Appends those that the record's end cuts short. The next text starts a new record.
  SkewTurns end_record(std::vector<GcWindow>& out);

 private:
  void close_oldest(std::vector<GcWindow>& out);

  std::int64_t size_;
  std::int64_t step_;
  bool cumulative_;
  std::int64_t position_ = 0;
  std::int64_t oldest_start_ = 0;  // Of the first window that is not closed.
  BaseCounts counts_;
  std::deque<BaseCounts> open_;  // The counts at each open window's start.
  double skew_sum_ = 0;
  SkewTurns turns_;
};

}  // namespace sigmill
