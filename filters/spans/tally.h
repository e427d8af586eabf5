// How many of the rows in any stretch are of one sort, such as missing.
#pragma once

#include <cmath>
#include <vector>

#include "filters/spans/spans.h"

namespace sigmill {

class RowTally {
 public:
  template <class Counts>
  RowTally(std::span<const double> values, Counts counts) : before_(values.size() + 1) {
    std::uint32_t total = before_[0] = 0;
    for (std::size_t row = 0; row < values.size(); ++row) before_[row + 1] = total += counts(values[row]) ? 1 : 0;
  }

  std::uint32_t before(std::size_t row) const { return before_[row]; }
  bool any_in(const SpanWindows& windows, std::size_t window) const {
    return before_[windows.ends[window]] != before_[windows.begins[window]];
  }

 private:
  Buffer<std::uint32_t> before_;
};

/// Makes NaN of the results that the policy leaves missing. They were made of the values that there are.
inline void apply_nan_policy(const SpanWindows& windows, std::span<const double> values, NanPolicy nan,
                             std::span<double> out) {
  if (nan == NanPolicy::omit) {
    const double* own = &values[windows.first];
    for (std::size_t window = 0; window < out.size(); ++window)
      out[window] = std::isnan(own[window]) ? NAN : out[window];
  } else if (nan == NanPolicy::propagate) {
    const RowTally missing(values, [](double value) { return std::isnan(value); });
    for (std::size_t window = 0; window < out.size(); ++window) {
      if (missing.any_in(windows, window)) out[window] = NAN;
    }
  }
}

}  // namespace sigmill
