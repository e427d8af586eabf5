// The mean of an image of 8 or 16 bits, by running sums of integers.
#pragma once

#include "filters/convolution/canvas.h"
#include "filters/convolution/kernel.h"
#include "filters/convolution/patch.h"

namespace sigmill {

/// Whether the samples are u8 or u16, and a window's sum fits 31 bits.
bool suits_integer_mean(SampleType type, const KernelShape& window);

/// Each exact sum, divided once. A float rounds to the same integer as the true mean. Integers are of the type of `in`.
void integer_mean(const Patch& in, const KernelShape& window, const Canvas& out);

}  // namespace sigmill
