// The mean of an image of 8 or 16 bits, by running sums of integers.
#pragma once

#include "filters/convolution/kernel.h"
#include "filters/convolution/patch.h"

namespace sigmill {

/// Whether the samples are u8 or u16, and a window's sum fits 31 bits.
bool suits_integer_mean(SampleType type, const KernelShape& window);

/// Each exact sum, divided once. It rounds to the same integer as the true mean.
void integer_mean(const Patch& in, const KernelShape& window, ImageView<float> out);

/// Centred windows of a whole image, whose rows include the margins, rounded with ties to even.
template <class T>
void integer_mean(RowView<T> in, const KernelShape& window, Border border, ImageView<T> out, const Executor& executor);

}  // namespace sigmill
