// The decisions that every linear filter shares, whether it runs as a stage or through the public API: where its
// windows lie for each mode, how far a Gaussian reaches, and how exact its sums must be.
#pragma once

#include <sigmill/filters/convolution.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "filters/convolution/window_sums.h"

namespace sigmill {

/// Where the windows lie along one axis. Output i's window starts at input i − before.
struct Placement {
  std::int64_t before = 0;
  std::int64_t growth = 0;  ///< The output's length less the input's.

  std::int64_t output_length(std::int64_t input) const {
    return input == 0 ? 0 : std::max<std::int64_t>(input + growth, 0);
  }
};

/// As in SciPy, mode valid with the longer kernel gives the positions where the input lies wholly inside it. An input
/// of unknown length is taken to be the longer.
inline Placement place_windows(ConvolutionMode mode, std::size_t taps, std::optional<std::int64_t> length = {}) {
  const auto margin = static_cast<std::int64_t>(taps) - 1;
  if (mode == ConvolutionMode::full) return {margin, margin};
  if (mode != ConvolutionMode::valid) return {mode == ConvolutionMode::causal ? margin : (margin + 1) / 2, 0};
  if (length.value_or(0) == 0 || *length > margin) return {0, -margin};
  return {margin + 1 - *length, margin + 2 - 2 * *length};
}

/// Mode valid sees no border, but for the zeros around an input that is shorter than the kernel.
constexpr Border border_for(ConvolutionMode mode, Border asked) {
  return mode == ConvolutionMode::valid ? Border::zero : asked;
}

/// The odd size that reaches so many sigmas to each side. A size past the limit stays past it.
inline std::int64_t gaussian_size(double sigma, double reach = 4) {
  return std::llrint(std::min(2 * reach * sigma + 1, 2.0 * kMaxTaps)) | 1;
}

/// For values on the scale of integers of `bits`, or of no fixed scale if that is 0. `whole` says that they are whole.
inline SumRules sum_rules(std::optional<NanPolicy> nan, int bits, bool whole) {
  SumRules rules{.nan = nan};
  if (whole) rules.integer_bits = bits;
  if (bits > 0) rules.error_scale = std::ldexp(1, std::min(bits, 16));  // Deeper integers seldom use their whole range.
  return rules;
}

}  // namespace sigmill
