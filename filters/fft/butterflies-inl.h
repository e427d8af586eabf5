// Transforms of a few vectors of complex numbers that stay in registers. Each lane is on its own here.
//
// Z is Complex or Packed. Every factor is real, and i is met only in `cross`, which is a shuffle for Packed.

#if defined(SIGMILL_FFT_BUTTERFLIES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_BUTTERFLIES_INL_H
#undef SIGMILL_FFT_BUTTERFLIES_INL_H
#else
#define SIGMILL_FFT_BUTTERFLIES_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <numbers>

#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {

inline constexpr std::size_t kRegisters = HWY_TARGET == HWY_AVX3 || !HWY_ARCH_X86 ? 32 : 16;

/// cos(2π · turns), or its sine, at compile time.
constexpr long double circle_part(long double turns, bool sine) {
  const long double angle = 2 * std::numbers::pi_v<long double> * (turns > 0.5L ? turns - 1 : turns);
  long double sum = 0;
  long double term = sine ? angle : 1;
  for (int power = sine ? 1 : 0; power < 40; power += 2) {
    sum += term;
    term *= -angle * angle / ((power + 1) * (power + 2));
  }
  return sum;
}

/// The cosine and the sine of each multiple of 2π / kRadix.
template <class T, std::size_t kRadix>
constexpr auto kCircle = [] {
  std::array<T, 2 * kRadix> parts{};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    parts[i] = static_cast<T>(circle_part(static_cast<long double>(i >> 1) / kRadix, i % 2 == 1));
  }
  return parts;
}();

/// The discrete Fourier transform of `x`, in place and in order. A new radix needs only a new overload.
template <class Z>
HWY_INLINE void butterfly(Z (& /*x*/)[1]) {}

template <class Z>
HWY_INLINE void butterfly(Z (&x)[2]) {
  const Z difference = x[0] - x[1];
  x[0] = x[0] + x[1];
  x[1] = difference;
}

/// The odd frequencies of a power of two, from the differences `d` of its two halves. Frequencies k and −k meet the
/// same cosines and opposite sines.
template <class Z>
HWY_INLINE void odd_frequencies(const Z (&d)[2], Z (&x)[4]) {
  cross(d[0], d[1], x[1], x[3]);
}

template <class Z>
HWY_INLINE void odd_frequencies(const Z (&d)[4], Z (&x)[8]) {
  constexpr auto kRoot = kCircle<typename Z::Part, 8>[2];
  const Z cosine = d[1] - d[3];
  const Z sine = d[1] + d[3];
  cross(multiply_add(cosine, kRoot, d[0]), multiply_add(sine, kRoot, d[2]), x[1], x[7]);
  cross(multiply_add(cosine, -kRoot, d[0]), multiply_add(sine, -kRoot, d[2]), x[5], x[3]);
}

/// sums[k] = a + b·cos(θ) + c·cos(2θ) + d·cos(3θ), for θ = (2k + 1)·π / 8.
template <class Z>
HWY_INLINE void sum_cosines(Z a, Z b, Z c, Z d, Z (&sums)[4]) {
  using T = typename Z::Part;
  constexpr T kCosine = kCircle<T, 16>[2];
  constexpr T kRoot = kCircle<T, 16>[4];
  constexpr auto kTangent = static_cast<T>(std::numbers::sqrt2_v<long double> - 1);
  const Z outer = multiply_add(c, kRoot, a);
  const Z inner = multiply_add(c, -kRoot, a);
  const Z outer_step = multiply_add(d, kTangent, b);
  const Z inner_step = multiply_add(b, -kTangent, d);
  sums[0] = multiply_add(outer_step, kCosine, outer);
  sums[3] = multiply_add(outer_step, -kCosine, outer);
  sums[1] = multiply_add(inner_step, -kCosine, inner);
  sums[2] = multiply_add(inner_step, kCosine, inner);
}

template <class Z>
HWY_INLINE void odd_frequencies(const Z (&d)[8], Z (&x)[16]) {
  Z cosines[4];
  Z sines[4];  // Those of 3 and 7 come with the wrong sign.
  sum_cosines(d[0], d[1] - d[7], d[2] - d[6], d[3] - d[5], cosines);
  sum_cosines(d[4], d[3] + d[5], d[2] + d[6], d[1] + d[7], sines);
  cross(cosines[0], sines[0], x[1], x[15]);
  cross(cosines[1], sines[1], x[13], x[3]);
  cross(cosines[2], sines[2], x[5], x[11]);
  cross(cosines[3], sines[3], x[9], x[7]);
}

/// The sums of the two halves transform to the even frequencies.
template <class Z, std::size_t kRadix>
  requires(kRadix == 4 || kRadix == 8 || kRadix == 16)
HWY_INLINE void butterfly(Z (&x)[kRadix]) {
  constexpr std::size_t kHalf = kRadix / 2;
  Z sums[kHalf];
  Z differences[kHalf];
  SIGMILL_UNROLL
  for (std::size_t j = 0; j < kHalf; ++j) {
    sums[j] = x[j] + x[j + kHalf];
    differences[j] = x[j] - x[j + kHalf];
  }
  butterfly(sums);
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < kHalf; ++k) x[2 * k] = sums[k];
  odd_frequencies(differences, x);
}

/// An odd radix by the definition, at a quarter of its cost: points j and −j meet the same cosine and opposite sines,
/// and so do frequencies k and −k.
template <class Z, std::size_t kRadix>
  requires(kRadix % 2 == 1 && kRadix > 1)
HWY_INLINE void butterfly(Z (&x)[kRadix]) {
  using T = typename Z::Part;
  constexpr std::size_t kHalf = kRadix / 2;
  const Z first = x[0];
  Z sums[kHalf];
  Z differences[kHalf];
  SIGMILL_UNROLL
  for (std::size_t j = 1; j <= kHalf; ++j) {
    sums[j - 1] = x[j] + x[kRadix - j];
    differences[j - 1] = x[j] - x[kRadix - j];
    x[0] = x[0] + sums[j - 1];
  }
  SIGMILL_UNROLL
  for (std::size_t k = 1; k <= kHalf; ++k) {
    Z cosines = multiply_add(sums[0], kCircle<T, kRadix>[2 * k], first);
    Z sines = differences[0] * kCircle<T, kRadix>[2 * k + 1];
    SIGMILL_UNROLL
    for (std::size_t j = 2; j <= kHalf; ++j) {
      cosines = multiply_add(sums[j - 1], kCircle<T, kRadix>[j * k % kRadix * 2], cosines);
      sines = multiply_add(differences[j - 1], kCircle<T, kRadix>[j * k % kRadix * 2 + 1], sines);
    }
    cross(cosines, sines, x[k], x[kRadix - k]);
  }
}

/// Two factors with no common divisor need no twiddles between them, if the points and the frequencies are numbered by
/// their remainders (Good 1958).
template <class Z, std::size_t kRadix>
  requires(kRadix == 6 || kRadix == 10 || kRadix == 12)
HWY_INLINE void butterfly(Z (&x)[kRadix]) {
  constexpr std::size_t kWidth = kRadix % 5 == 0 ? 5 : 3;
  constexpr std::size_t kHeight = kRadix / kWidth;
  Z rows[kHeight][kWidth];
  SIGMILL_UNROLL
  for (std::size_t j = 0; j < kWidth; ++j) {
    Z column[kHeight];
    SIGMILL_UNROLL
    for (std::size_t i = 0; i < kHeight; ++i) column[i] = x[(i * kWidth + j * kHeight) % kRadix];
    butterfly(column);
    SIGMILL_UNROLL
    for (std::size_t i = 0; i < kHeight; ++i) rows[i][j] = column[i];
  }
  SIGMILL_UNROLL
  for (auto& row : rows) butterfly(row);
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < kRadix; ++k) x[k] = rows[k % kHeight][k % kWidth];
}

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
