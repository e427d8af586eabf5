// Filters whose windows are spans of a coordinate, and so hold any number of rows: on uneven times, and on intervals
// that are weighted by their overlap with the span.
#pragma once

#include <sigmill/filters/core.h>

#include <cstdint>
#include <span>

#include "filters/core/buffer.h"

namespace sigmill {

using Coordinates = std::span<const std::int64_t>;

/// The windows of the rows from `first` on, among fewer than 2^31 rows. Neither of their edges ever falls.
struct SpanWindows {
  std::size_t first = 0;
  Buffer<std::uint32_t> begins;
  Buffer<std::uint32_t> ends;

  // For intervals, which the caller owns: window i covers `size` places from lows[i].
  Coordinates starts;
  Coordinates stops;
  Buffer<std::int64_t> lows;
  std::int64_t size = 0;

  std::size_t count() const { return begins.size(); }
  bool weighted() const { return !starts.empty(); }

  /// The places that a row and a window share.
  std::int64_t overlap(std::size_t window, std::size_t row) const {
    if (!weighted()) return 1;
    return std::max<std::int64_t>(std::min(stops[row], lows[window] + size) - std::max(starts[row], lows[window]), 0);
  }
};

/// A window holds the times above its own less `before`, up to its own plus `after`.
struct TimeSpan {
  std::int64_t before = 1;
  std::int64_t after = 0;
  bool trailing = true;  ///< It ends at its own row, even if later ones have the same time.

  /// (t − size, t], or (t − size / 2, t + size / 2], as in pandas.
  static TimeSpan of(std::int64_t size, bool trailing) {
    return trailing ? TimeSpan{size, 0, true} : TimeSpan{size - size / 2, size / 2, false};
  }
};

/// `times` never fall.
SpanWindows time_windows(Coordinates times, std::size_t first, std::size_t count, TimeSpan span);

/// The first of the `size` places whose middles lie within size / 2 of an interval's, or of those that end with it.
constexpr std::int64_t window_low(std::int64_t start, std::int64_t stop, std::int64_t size, bool trailing) {
  return trailing ? stop - size : (start + stop - size) >> 1;
}

/// The intervals ascend, and neither overlap nor are empty.
SpanWindows interval_windows(Coordinates starts, Coordinates stops, std::size_t first, std::size_t count,
                             std::int64_t size, bool trailing);

// Each takes one channel of all the rows, and gives a value for each window. A window with no value gives NaN.

/// A result depends on its own window alone, and the mean of equal values is that value. O(1) a row.
void span_mean(const SpanWindows& windows, std::span<const double> values, NanPolicy nan, std::span<double> out);

/// One of the window's values, by percentile_rank(); the median of an even count is the upper middle.
void span_percentile(const SpanWindows& windows, std::span<const double> values, double percentile, NanPolicy nan,
                     std::span<double> out);

struct SpikeCount {
  std::uint64_t all = 0;
  std::uint64_t without_spread = 0;  ///< Those in windows whose median absolute deviation is 0.
};

/// The Hampel filter, as in filters/rank/hampel.h.
SpikeCount span_despike(const SpanWindows& windows, std::span<const double> values, double threshold, double floor,
                        std::span<double> out);

/// The most that any of them holds for each of the rows.
inline constexpr std::size_t kSpanBytesPerRow = 64;

}  // namespace sigmill
