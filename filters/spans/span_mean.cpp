// A window's sum is that of two parts which meet at a pivot inside it: sums that run back from the pivot, made once,
// and one that runs on from it (the two-stack queue). Nothing is ever subtracted, so a huge value leaves no trace once
// it has left. What is summed is each value's distance from the pivot's, which makes the mean of equal values exact.
#include <algorithm>
#include <cmath>

#include "filters/spans/tally.h"

namespace sigmill {
namespace {

/// The mean of values whose distances from `pivot` add up to `distances`. Whole numbers are divided only once.
double mean_around(double pivot, double distances, double weight) {
  const double mean = (distances + pivot * weight) / weight;
  return distances == 0 ? pivot : mean;
}

/// Returns whether all results are finite, empty windows aside. They are of no use unless their values are.
bool mean_of_finite(const std::uint32_t* begins, const std::uint32_t* ends, std::span<const double> values,
                    std::span<double> out) {
  // Back to the pivot, the sum from each row on; past it, the sum up to each row.
  Buffer<double> sums(values.size() + 1);
  std::uint64_t overflows = 0;
  for (std::size_t window = 0; window < out.size();) {
    if (begins[window] == ends[window]) {
      out[window++] = NAN;
      continue;
    }
    const std::size_t at = ends[window] - 1;
    const double pivot = values[at];
    double sum = 0;
    for (std::size_t row = at + 1; row-- > begins[window];) sums[row] = sum += values[row] - pivot;
    std::size_t last = window;
    for (std::size_t step = 1; step > 0;) {  // The last window that holds the pivot, by steps that grow and shrink.
      const bool holds = last + step < out.size() && begins[last + step] <= at;
      last += holds ? step : 0;
      step = holds ? 2 * step : step / 2;
    }
    sum = 0;
    for (std::size_t row = at + 1; row < ends[last]; ++row) sums[row] = sum += values[row] - pivot;
    for (; window <= last; ++window) {
      const double count = static_cast<std::int32_t>(ends[window] - begins[window]);
      const double mean = out[window] = mean_around(pivot, sums[begins[window]] + sums[ends[window] - 1], count);
      overflows += std::isfinite(mean) ? 0 : 1;
    }
  }
  return overflows == 0;
}

/// The same for intervals: those at a window's two ends may lie partly outside it. `rows` are the values' own.
bool weighted_mean_of_finite(const SpanWindows& windows, const std::uint32_t* begins, const std::uint32_t* ends,
                             std::span<const double> values, std::span<const std::uint32_t> rows,
                             std::span<double> out) {
  Buffer<double> sums(values.size() + 1);
  Buffer<std::int64_t> covered(values.size() + 1);
  const auto length = [&](std::size_t at) { return windows.stops[rows[at]] - windows.starts[rows[at]]; };
  covered[0] = 0;
  for (std::size_t at = 0; at < values.size(); ++at) covered[at + 1] = covered[at] + length(at);
  std::size_t at = 0;
  std::size_t summed = 0;
  bool finite = true;
  for (std::size_t window = 0; window < out.size(); ++window) {
    const std::size_t begin = begins[window];
    const std::size_t end = ends[window];
    if (end - begin <= 1) {
      out[window] = begin == end ? NAN : values[begin];
      continue;
    }
    const auto term = [&](std::size_t row) { return (values[row] - values[at]) * static_cast<double>(length(row)); };
    if (at <= begin) {
      at = summed = end - 1;
      sums[at] = 0;
      for (std::size_t row = at - 1; row > begin; --row) sums[row] = sums[row + 1] + term(row);
    }
    for (; summed + 2 < end; ++summed) sums[summed + 1] = sums[summed] + term(summed + 1);
    double distances = sums[begin + 1] + sums[std::max(end - 2, at)];
    std::int64_t weight = covered[end - 1] - covered[begin + 1];
    for (const std::size_t edge : {begin, end - 1}) {
      const std::int64_t inside = windows.overlap(window, rows[edge]);
      distances += (values[edge] - values[at]) * static_cast<double>(inside);
      weight += inside;
    }
    out[window] = mean_around(values[at], distances, static_cast<double>(weight));
    finite = finite && std::isfinite(out[window]);
  }
  return finite;
}

/// Leaves out what is not finite. Values times `scale` are summed.
bool mean_of_present(const SpanWindows& windows, std::span<const double> values, double scale, std::span<double> out) {
  const RowTally kept(values, [](double value) { return std::isfinite(value); });
  Buffer<double> finite(values.size() + 1);
  Buffer<std::uint32_t> rows(values.size() + 1);
  for (std::size_t row = 0; row < values.size(); ++row) {
    finite[kept.before(row)] = values[row] * scale;
    rows[kept.before(row)] = static_cast<std::uint32_t>(row);
  }
  finite.shrink(kept.before(values.size()));
  Buffer<std::uint32_t> begins(out.size());
  Buffer<std::uint32_t> ends(out.size());
  for (std::size_t window = 0; window < out.size(); ++window) {
    begins[window] = kept.before(windows.begins[window]);
    ends[window] = kept.before(windows.ends[window]);
  }
  return windows.weighted() ? weighted_mean_of_finite(windows, begins.data(), ends.data(), finite, rows, out)
                            : mean_of_finite(begins.data(), ends.data(), finite, out);
}

void redo_overflows(const SpanWindows& windows, std::span<const double> values, std::span<double> out) {
  constexpr double kScale = 0x1p-64;
  Buffer<double> scaled(out.size());
  mean_of_present(windows, values, kScale, scaled);
  for (std::size_t window = 0; window < out.size(); ++window) {
    if (!std::isfinite(out[window])) out[window] = scaled[window] / kScale;
  }
}

void add_infinities(const SpanWindows& windows, std::span<const double> values, std::span<double> out) {
  const RowTally highs(values, [](double value) { return value == INFINITY; });
  const RowTally lows(values, [](double value) { return value == -INFINITY; });
  for (std::size_t window = 0; window < out.size(); ++window) {
    const bool high = highs.any_in(windows, window);
    const bool low = lows.any_in(windows, window);
    if (high || low) out[window] = high && low ? NAN : high ? INFINITY : -INFINITY;
  }
}

}  // namespace

void span_mean(const SpanWindows& windows, std::span<const double> values, NanPolicy nan, std::span<double> out) {
  if (out.empty()) return;
  // Most data is finite, which the results then show. The first rows tell whether that is worth a try.
  constexpr std::size_t kProbedRows = 1024;
  const auto is_finite = [](double value) { return std::isfinite(value); };
  const bool hopeful =
      !windows.weighted() && std::ranges::all_of(values.first(std::min(values.size(), kProbedRows)), is_finite);
  if (hopeful && mean_of_finite(windows.begins.data(), windows.ends.data(), values, out)) return;
  if (!mean_of_present(windows, values, 1, out)) redo_overflows(windows, values, out);
  if (std::ranges::any_of(values, [](double value) { return std::isinf(value); })) add_infinities(windows, values, out);
  apply_nan_policy(windows, values, nan, out);
}

}  // namespace sigmill
