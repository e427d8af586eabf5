// Hands the planes or the lines of a large array of floats to LinearFilter.
#pragma once

#include "filters/arrays/tiles.h"
#include "filters/convolution/kernel.h"

namespace sigmill::nd {

/// Whether both arrays hold the same floats, and so many that planning pays, with windows on no more than two
/// neighbouring axes.
bool suits_planes(const Geometry& geometry, const Dense& in, const Dense& out);

/// The kernel's width is the last axis's window, and its height that of the one before. Its weights are finite.
void filter_planes(const Geometry& geometry, const Dense& in, Kernel kernel, const Dense& out);

}  // namespace sigmill::nd
