// The edges of the windows are a merge of the times with themselves, shifted.
#include <algorithm>
#include <array>
#include <numeric>

#include "filters/spans/spans.h"

namespace sigmill {
namespace {

/// Gives each of the rows from `first` on the number of times that are at most its own plus `shift`. Which list moves
/// next cannot be predicted, so there is no branch; and each step waits for a load, so several merges take turns.
void count_times_up_to(Coordinates times, std::size_t first, std::int64_t shift, std::span<std::uint32_t> counts) {
  constexpr std::size_t kMerges = 4;
  const std::int64_t* const all = times.data();
  const std::int64_t* const own = all + first;
  std::uint32_t* const out = counts.data();
  std::array<std::size_t, kMerges> rows{};
  std::array<std::size_t, kMerges> edges{};
  const auto end_of = [&](std::size_t merge) { return counts.size() * (merge + 1) / kMerges; };
  for (std::size_t merge = 0; merge < kMerges; ++merge) {
    rows[merge] = counts.size() * merge / kMerges;
    edges[merge] = std::ranges::upper_bound(times, own[rows[merge]] + shift) - times.begin();
  }
  for (;;) {
    std::size_t steps = SIZE_MAX;
    for (std::size_t merge = 0; merge < kMerges; ++merge) {
      steps = std::min({steps, end_of(merge) - rows[merge], times.size() - edges[merge]});
    }
    if (steps == 0) break;
    for (; steps > 0; --steps) {
#pragma GCC unroll 4
      for (std::size_t merge = 0; merge < kMerges; ++merge) {
        out[rows[merge]] = static_cast<std::uint32_t>(edges[merge]);
        const auto inside = static_cast<std::size_t>(all[edges[merge]] <= own[rows[merge]] + shift);
        edges[merge] += inside;
        rows[merge] += inside ^ 1;
      }
    }
  }
  for (std::size_t merge = 0; merge < kMerges; ++merge) {
    for (std::size_t row = rows[merge], edge = edges[merge]; row < end_of(merge); ++row) {
      while (edge < times.size() && all[edge] <= own[row] + shift) ++edge;
      out[row] = static_cast<std::uint32_t>(edge);
    }
  }
}

SpanWindows unset_windows(std::size_t rows, std::size_t first, std::size_t count) {
  if (rows >> 31 != 0) throw Error("a span holds more than the limit of 2^31 rows; give a shorter one");
  return {.first = first, .begins = Buffer<std::uint32_t>(count), .ends = Buffer<std::uint32_t>(count)};
}

}  // namespace

SpanWindows time_windows(Coordinates times, std::size_t first, std::size_t count, TimeSpan span) {
  SpanWindows windows = unset_windows(times.size(), first, count);
  if (count == 0) return windows;
  count_times_up_to(times, first, -span.before, windows.begins);
  if (span.trailing) {
    std::iota(windows.ends.begin(), windows.ends.end(), static_cast<std::uint32_t>(first + 1));
  } else {
    count_times_up_to(times, first, span.after, windows.ends);
  }
  return windows;
}

SpanWindows interval_windows(Coordinates starts, Coordinates stops, std::size_t first, std::size_t count,
                             std::int64_t size, bool trailing) {
  SpanWindows windows = unset_windows(starts.size(), first, count);
  windows.starts = starts;
  windows.stops = stops;
  windows.lows = Buffer<std::int64_t>(count);
  windows.size = size;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  for (std::size_t window = 0; window < count; ++window) {
    const std::int64_t low = window_low(starts[first + window], stops[first + window], size, trailing);
    while (begin < starts.size() && stops[begin] <= low) ++begin;
    while (end < starts.size() && starts[end] < low + size) ++end;
    windows.lows[window] = low;
    windows.begins[window] = begin;
    windows.ends[window] = end;
  }
  return windows;
}

}  // namespace sigmill
