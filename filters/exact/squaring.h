// Powers by repeated squaring, for anything that can be multiplied.
#pragma once

#include <sigmill/filters/exact.h>

#include <cmath>

#include "filters/exact/limbs.h"

namespace sigmill::exact {

/// Of the magnitude, which is not zero.
inline double log2_of(const Integer& number) {
  const std::uint64_t dropped = number.bits() - std::min<std::uint64_t>(number.bits(), kLimbBits);
  return static_cast<double>(dropped) + std::log2(static_cast<double>(bits_from(number.limbs(), dropped).at(0)));
}

/// Infinite past the range of a double. Throws Error for a negative one.
inline double exponent_as_double(const Integer& exponent) {
  if (exponent.negative()) throw Error("the exponent is negative, and only whole results are made");
  return exponent.bits() == 0 ? 0 : std::exp2(log2_of(exponent));
}

/// From the exponent's top bit down, so that only the squarings have two large operands. The exponent is above zero.
/// `before_squaring` gets the power so far, and the number of squarings that are left.
template <class T, class Multiply, class Watch>
T power_by_squaring(const T& base, const Integer& exponent, Multiply multiply, Watch before_squaring) {
  T result = base;
  for (std::uint64_t bit = exponent.bits() - 1; bit-- > 0;) {
    before_squaring(result, bit + 1);
    result = multiply(result, result);
    if ((exponent.limbs()[bit / kLimbBits] >> bit % kLimbBits & 1) != 0) result = multiply(result, base);
  }
  return result;
}

template <class T, class Multiply>
T power_by_squaring(const T& base, const Integer& exponent, Multiply multiply) {
  return power_by_squaring(base, exponent, multiply, [](const T&, std::uint64_t) {});
}

/// Throws Error for `strassen`.
inline ProductMethod method_without_matrices(const ExactOptions& options) {
  if (options.method != ProductMethod::strassen) return options.method;
  throw Error("the method strassen is for matrices; choose auto, schoolbook, karatsuba or fft");
}

}  // namespace sigmill::exact
