// Reads one channel of several pages, for the stages that choose their levels from its values.
#pragma once

#include <cmath>

#include "pipeline/stages/common.h"
#include "pipeline/stages/page_sets.h"

namespace sigmill {

/// Calls `take` with spans that hold all its finite values.
template <class T, class Take>
void for_finite_values(const Spools& pages, std::size_t channel, Take take) {
  std::vector<T> values;
  for (const auto& page : pages) {
    const std::int64_t block = block_rows(page->layout().row_bytes(), 0);
    for (std::int64_t row = 0; row < *page->layout().length;) {
      const Array rows = page->rows_at(row, std::min(block, page->run_from(row)));
      row += static_cast<std::int64_t>(rows.rows());
      std::span<const T> samples = rows.samples<T>();
      if (!std::is_integral_v<T> || rows.channels() > 1) {
        values.resize(samples.size() / rows.channels());
        std::size_t count = 0;
        for (std::size_t at = channel; at < samples.size(); at += rows.channels()) {
          values[count] = samples[at];
          count += std::isfinite(samples[at]) ? 1 : 0;
        }
        samples = std::span(values).first(count);
      }
      take(samples);
    }
  }
}

template <class T>
struct FiniteRange {
  std::uint64_t count = 0;
  T min = std::numeric_limits<T>::max();
  T max = std::numeric_limits<T>::lowest();
};

template <class T>
FiniteRange<T> finite_range(const Spools& pages, std::size_t channel) {
  FiniteRange<T> range;
  for_finite_values<T>(pages, channel, [&](std::span<const T> values) {
    T min = range.min;
    T max = range.max;
    for (const T value : values) {
      min = std::min(min, value);
      max = std::max(max, value);
    }
    range = {range.count + values.size(), min, max};
  });
  return range;
}

/// For Whole::check_item. Pages that share their levels may differ in size.
inline void expect_same_samples(const std::string& name, const Layout& page, const Layout& first) {
  if (std::tuple(page.channels, page.type, page.depth) == std::tuple(first.channels, first.type, first.depth)) return;
  fail(
      "{}: pages that share their levels must have the same channels and depth, but this is ({}) and the first is "
      "({}); "
      "take them apart with select --page",
      name, describe(page), describe(first));
}

}  // namespace sigmill
