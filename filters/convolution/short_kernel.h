// A symmetric square kernel of odd size, whose weights all fit in registers. It goes down the columns first, for
// several rows at once and straight from the image's own samples, and then along each row of sums.
#pragma once

#include <algorithm>

#include "filters/convolution/canvas.h"
#include "filters/convolution/kernel.h"
#include "filters/convolution/patch.h"

namespace sigmill {

inline constexpr std::size_t kLargestShortKernel = 9;

/// Whether the rows hold whole runs of the widest vectors.
inline bool suits_short_kernel(const KernelShape& shape, const Patch& in) {
  constexpr std::size_t kFewestSamples = 64;
  return shape.width == shape.height && shape.width % 2 == 1 && shape.width > 1 && shape.width <= kLargestShortKernel &&
         std::min(in.source().width, in.width - (shape.width - 1)) * in.channels >= kFewestSamples;
}

/// Stores as Canvas::store_row does, but integers must need no clipping. False if a sum was not finite.
bool try_short_kernel(const Kernel& kernel, const Patch& in, const Canvas& out);

inline bool suits_short_mean(const KernelShape& window, const Patch& in) {
  return (in.type == SampleType::f32 || in.type == SampleType::u16) && window.width <= 5 &&
         suits_short_kernel(window, in);
}

/// The same for a mean. Each sum is divided once. Floats hold such sums of 16 bits exactly, and their mean lies at
/// least 1/50 from a tie, so it rounds as the true one does.
bool try_short_mean(const KernelShape& window, const Patch& in, const Canvas& out);

}  // namespace sigmill
