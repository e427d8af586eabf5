// Samples in the types that files hold and no kernel takes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

#include "filters/core/convert.h"
#include "filters/core/sample_type.h"

namespace sigmill {

/// A span of bytes that is aligned for T, as values of T.
template <class T>
std::span<T> bytes_as(auto bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

constexpr SampleType real_part_of(SampleType type) {
  return type == SampleType::c64 ? SampleType::f32 : type == SampleType::c128 ? SampleType::f64 : type;
}

/// A float of 16 bits has 10 for its fraction, and one of 24 has 16.
inline double small_float(std::uint64_t word, int bits) {
  const int fraction_bits = bits == 16 ? 10 : 16;
  const int top_exponent = (1 << (bits - 1 - fraction_bits)) - 1;
  const int exponent = int(word >> fraction_bits) & top_exponent;
  const int fraction = int(word & ((1U << fraction_bits) - 1));
  double size = std::ldexp(fraction + (exponent > 0 ? 1 << fraction_bits : 0),
                           std::max(exponent, 1) - top_exponent / 2 - fraction_bits);
  if (exponent == top_exponent) size = fraction == 0 ? INFINITY : NAN;
  return word >> (bits - 1) != 0 ? -size : size;
}

/// round_samples for the integers that it has no kernel for.
template <class From, class To>
Clipping round_rare(std::span<const From> from, std::span<To> to, double scale = 1) {
  using Limits = std::numeric_limits<To>;
  Clipping clipping;
  for (std::size_t index = 0; index < from.size(); ++index) {
    const double level = std::nearbyint(from[index] * scale);
    // The largest 64-bit integers round up as doubles, so they are compared, and never cast back.
    const auto low = static_cast<double>(Limits::min()), high = static_cast<double>(Limits::max());
    if (std::isnan(level)) ++clipping.missing;
    if (level < low || level > high) clipping += {.clipped = 1, .lowest = level, .highest = level};
    to[index] = std::isnan(level) ? To{0} : level >= high ? Limits::max() : static_cast<To>(std::max(level, low));
  }
  return clipping;
}

}  // namespace sigmill
