// Questions about the windows of a patch, whose answers keep one window's values out of another's result.
#pragma once

#include <cstdint>

#include "filters/convolution/kernel.h"
#include "filters/convolution/patch.h"

namespace sigmill {

enum class Sought { nonzero, nan, number, plus_infinity, minus_infinity };

/// For each sample of the result, row after row: 1 if its window holds such a value, else 0. It is exact.
Buffer<std::uint8_t> windows_holding(const Patch& in, const KernelShape& window, Sought sought);

struct Quiet {
  double level = 0;      ///< Each window that is not all zeros holds a value at least this large.
  bool silence = false;  ///< Some window may be all zeros.
};

/// Looks for quiet windows in finite data. Levels above `enough` are not told apart, which makes it nearly free on
/// data that has none below that. With `enough` 0 it looks only for silence.
Quiet find_quiet(const Patch& in, const KernelShape& window, double enough);

}  // namespace sigmill
