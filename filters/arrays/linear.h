// Linear filters on arrays of any rank and element type. The input and the result must not overlap.
//
// Sums are made in double precision, with their terms in SciPy's order, and are truncated if the result is of integers.
// Large arrays of floats, whose last bits matter less, go to LinearFilter, which sums in their own precision or by FFT.
#pragma once

#include <span>

#include "filters/arrays/dense.h"

namespace sigmill::nd {

/// `weights` has a window's shape, and meets its samples in C order. `out` may have any shape. With `direct`, no array
/// counts as large.
void correlate(const Dense& in, const Windows& windows, std::span<const double> weights, const Dense& out,
               bool direct = false);

struct Pass {
  std::size_t axis = 0;
  Reach reach;
  std::vector<double> weights;  ///< None for a mean.
};

/// Filters along one axis after another. Each pass's result has the type of `out`, and the shape of `in`.
void filter_in_passes(const Dense& in, std::span<const Pass> passes, double constant, const Dense& out);

}  // namespace sigmill::nd
