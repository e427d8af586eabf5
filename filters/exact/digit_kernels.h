// The vector loops on either side of an exact product's convolution. Counts are multiples of 8, and points are aligned.
#pragma once

#include "filters/exact/limbs.h"
#include "filters/fft/split.h"

namespace sigmill::exact {

/// Points that are handled together, while they are in the first cache.
inline constexpr std::size_t kDigitBlock = 256;

struct DigitKernels {
  using Points = fft::Split<double>;
  using Weights = fft::Split<const double>;

  /// The balanced digits from `first` on. It reads a byte before `limbs`, and a limb past the last digit.
  void (*cut)(const Limb* limbs, std::uint64_t first, std::size_t digit_bits, std::size_t count, double* to);

  /// Multiplies point j by fine[j] · coarse.
  void (*turn)(Points points, std::size_t count, Weights fine, std::complex<double> coarse);

  /// Multiplies by the conjugate of that, and leaves the nearest integers as the bits of int64_t. Returns the largest
  /// distance to one.
  double (*turn_back_and_round)(Points points, std::size_t count, Weights fine, std::complex<double> coarse);

  void (*square)(Points points, std::size_t count);
};

DigitKernels digit_kernels();

}  // namespace sigmill::exact
