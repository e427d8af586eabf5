// The fast ways to apply a separable kernel to an image.
#pragma once

#include "filters/convolution/canvas.h"
#include "filters/convolution/correlator.h"

namespace sigmill {

/// Sums directly in single precision, with no look at the data beforehand: a NaN, an infinity or an overflow shows in
/// the result. Returns false then, or if the tile is too narrow, and `out` must be made in another way.
bool try_separable_sums(const Kernel& kernel, const Patch& in, const Canvas& out);

/// Transforms along the rows, then down the columns.
template <class T>
std::unique_ptr<Correlator<T>> make_separable_fft_correlator(const Kernel& kernel, const Strategy& strategy);

}  // namespace sigmill
