// The filters over spans behind a C function, so that spans_bench.py can time them in turns with pandas, on the same
// arrays. They are cut into blocks as the stages cut them.
#include <algorithm>

#include "filters/spans/spans.h"

extern "C" void filter_by_span(int median, int trailing, std::int64_t size, std::size_t rows, const std::int64_t* times,
                               const double* values, double* out) {
  using namespace sigmill;
  constexpr std::size_t kBlockRows = 32768;
  const TimeSpan span = TimeSpan::of(size, trailing != 0);
  for (std::size_t row = 0; row < rows; row += kBlockRows) {
    const std::size_t count = std::min(kBlockRows, rows - row);
    const std::size_t begin = std::upper_bound(times, times + row, times[row] - span.before) - times;
    const std::size_t end = std::upper_bound(times + row, times + rows, times[row + count - 1] + span.after) - times;
    const SpanWindows windows = time_windows({times + begin, end - begin}, row - begin, count, span);
    const std::span needed(values + begin, end - begin);
    median != 0 ? span_percentile(windows, needed, 50, NanPolicy::fill, {out + row, count})
                : span_mean(windows, needed, NanPolicy::fill, {out + row, count});
  }
}
