// A change of rate by a ratio of integers with a given FIR filter, as scipy.signal.upfirdn makes it.
#pragma once

#include <cstdint>
#include <span>

#include "filters/core/rows.h"

namespace sigmill::nd {

struct RateChange {
  std::size_t up = 1;
  std::size_t down = 1;
  std::size_t delay = 0;  ///< In samples of the rate between.
};

/// In each row, out[j] is the sum of in[k] × taps[j × down + delay − k × up]. T is float or double.
template <class T>
void change_rate(ImageView<const T> in, std::span<const T> taps, const RateChange& change, ImageView<T> out);

}  // namespace sigmill::nd
