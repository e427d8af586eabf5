// Vectors of complex numbers, and transforms of a few of them that stay in registers. Each lane is on its own here.

#if defined(SIGMILL_FFT_BUTTERFLIES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_BUTTERFLIES_INL_H
#undef SIGMILL_FFT_BUTTERFLIES_INL_H
#else
#define SIGMILL_FFT_BUTTERFLIES_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <numbers>

#include "filters/core/transpose-inl.h"
#include "filters/fft/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace shuffles = sigmill::HWY_NAMESPACE;

template <class T>
using Tag = hn::ScalableTag<T>;

template <class T>
constexpr std::size_t kLanes = hn::MaxLanes(Tag<T>());

/// The values in one point of a lane buffer: a vector of real parts, then one of imaginary parts.
template <class T>
constexpr std::size_t kPoint = 2 * kLanes<T>;

/// A complex number in each lane.
template <class T>
struct Complex {
  hn::Vec<Tag<T>> re;
  hn::Vec<Tag<T>> im;
};

template <class T>
HWY_INLINE Complex<T> load(const T* re, const T* im) {
  return {hn::Load(Tag<T>(), re), hn::Load(Tag<T>(), im)};
}

template <class T>
HWY_INLINE auto load(Split<T> from) {
  return load(from.re, from.im);
}

template <class T>
HWY_INLINE void store(Complex<T> z, Split<T> to) {
  hn::Store(z.re, Tag<T>(), to.re);
  hn::Store(z.im, Tag<T>(), to.im);
}

template <class T>
HWY_INLINE Complex<T> broadcast(T re, T im) {
  return {hn::Set(Tag<T>(), re), hn::Set(Tag<T>(), im)};
}

template <class T>
HWY_INLINE Complex<T> operator+(Complex<T> a, Complex<T> b) {
  return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)};
}

template <class T>
HWY_INLINE Complex<T> operator-(Complex<T> a, Complex<T> b) {
  return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)};
}

template <class T>
HWY_INLINE Complex<T> operator*(Complex<T> a, Complex<T> b) {
  return {hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)), hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im))};
}

template <class T>
HWY_INLINE Complex<T> operator*(Complex<T> z, T factor) {
  return {hn::Mul(z.re, hn::Set(Tag<T>(), factor)), hn::Mul(z.im, hn::Set(Tag<T>(), factor))};
}

/// a · factor + b
template <class T>
HWY_INLINE Complex<T> multiply_add(Complex<T> a, T factor, Complex<T> b) {
  return {hn::MulAdd(a.re, hn::Set(Tag<T>(), factor), b.re), hn::MulAdd(a.im, hn::Set(Tag<T>(), factor), b.im)};
}

/// a − i·b and a + i·b, which need no product.
template <class T>
HWY_INLINE void cross(Complex<T> a, Complex<T> b, Complex<T>& minus, Complex<T>& plus) {
  minus = {hn::Add(a.re, b.im), hn::Sub(a.im, b.re)};
  plus = {hn::Sub(a.re, b.im), hn::Add(a.im, b.re)};
}

template <class T>
HWY_INLINE Complex<T> conjugate(Complex<T> z) {
  return {z.re, hn::Neg(z.im)};
}

template <class T>
HWY_INLINE Complex<T> swapped(Complex<T> z) {
  return {z.im, z.re};
}

/// Loads the legs of a butterfly, which lie `stride` values apart.
template <class T, std::size_t kRadix>
HWY_INLINE void load_legs(Complex<T> (&legs)[kRadix], Split<T> from, std::size_t stride) {
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < kRadix; ++k) legs[k] = load(from + k * stride);
}

template <class T, std::size_t kRadix>
HWY_INLINE void store_legs(const Complex<T> (&legs)[kRadix], Split<T> to, std::size_t stride) {
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < kRadix; ++k) store(legs[k], to + k * stride);
}

template <class T>
HWY_INLINE void transpose(Complex<T> (&rows)[kLanes<T>]) {
  hn::Vec<Tag<T>> re[kLanes<T>];
  hn::Vec<Tag<T>> im[kLanes<T>];
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < kLanes<T>; ++k) {
    re[k] = rows[k].re;
    im[k] = rows[k].im;
  }
  shuffles::transpose(Tag<T>(), re);
  shuffles::transpose(Tag<T>(), im);
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < kLanes<T>; ++k) rows[k] = {re[k], im[k]};
}

/// z · exp(−2πi · sixteenths / 16). The angle is a constant once loops are unrolled, so one line is left of this.
template <class T>
HWY_INLINE Complex<T> rotate(Complex<T> z, std::size_t sixteenths) {
  constexpr auto kCos1 = static_cast<T>(0.92387953251128675613L);
  constexpr auto kCos2 = static_cast<T>(0.70710678118654752440L);
  constexpr auto kCos3 = static_cast<T>(0.38268343236508977173L);
  switch (sixteenths) {
    case 1: return z * broadcast(kCos1, -kCos3);
    case 2: return Complex<T>{hn::Add(z.re, z.im), hn::Sub(z.im, z.re)} * kCos2;
    case 3: return z * broadcast(kCos3, -kCos1);
    case 4: return {z.im, hn::Neg(z.re)};
    case 6: return Complex<T>{hn::Sub(z.re, z.im), hn::Add(z.re, z.im)} * -kCos2;
    case 9: return z * broadcast(-kCos1, kCos3);
    default: return z;
  }
}

/// The discrete Fourier transform of `x`, in place and in order. A new radix needs only a new overload.
template <class T>
HWY_INLINE void butterfly(Complex<T> (& /*x*/)[1]) {}

template <class T>
HWY_INLINE void butterfly(Complex<T> (&x)[2]) {
  const Complex<T> difference = x[0] - x[1];
  x[0] = x[0] + x[1];
  x[1] = difference;
}

template <class T>
HWY_INLINE void butterfly(Complex<T> (&x)[4]) {
  const Complex<T> even_sum = x[0] + x[2];
  const Complex<T> even = x[0] - x[2];
  const Complex<T> odd_sum = x[1] + x[3];
  const Complex<T> odd = x[1] - x[3];
  x[0] = even_sum + odd_sum;
  x[2] = even_sum - odd_sum;
  cross(even, odd, x[1], x[3]);
}

/// Two transforms of four. The odd one's factors of √½ ride along in its last additions.
template <class T>
HWY_INLINE void butterfly(Complex<T> (&x)[8]) {
  constexpr auto kRoot = static_cast<T>(0.70710678118654752440L);
  Complex<T> sums[4];
  Complex<T> differences[4];
  SIGMILL_UNROLL
  for (std::size_t j = 0; j < 4; ++j) {
    sums[j] = x[j] + x[j + 4];
    differences[j] = x[j] - x[j + 4];
  }
  butterfly(sums);
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < 4; ++k) x[2 * k] = sums[k];

  Complex<T> even[2];
  Complex<T> odd[2];
  cross(differences[0], differences[2], even[0], even[1]);
  cross(differences[1] - differences[3], differences[1] + differences[3], odd[0], odd[1]);
  x[1] = multiply_add(odd[0], kRoot, even[0]);
  x[5] = multiply_add(odd[0], -kRoot, even[0]);
  x[3] = multiply_add(odd[1], -kRoot, even[1]);
  x[7] = multiply_add(odd[1], kRoot, even[1]);
}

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

/// An odd radix by the definition, at a quarter of its cost: points j and −j meet the same cosine and opposite sines,
/// and so do frequencies k and −k.
template <class T, std::size_t kRadix>
  requires(kRadix % 2 == 1 && kRadix > 1)
HWY_INLINE void butterfly(Complex<T> (&x)[kRadix]) {
  constexpr std::size_t kHalf = kRadix / 2;
  const Complex<T> first = x[0];
  Complex<T> sums[kHalf];
  Complex<T> differences[kHalf];
  SIGMILL_UNROLL
  for (std::size_t j = 1; j <= kHalf; ++j) {
    sums[j - 1] = x[j] + x[kRadix - j];
    differences[j - 1] = x[j] - x[kRadix - j];
    x[0] = x[0] + sums[j - 1];
  }
  SIGMILL_UNROLL
  for (std::size_t k = 1; k <= kHalf; ++k) {
    Complex<T> cosines = multiply_add(sums[0], kCircle<T, kRadix>[2 * k], first);
    Complex<T> sines = differences[0] * kCircle<T, kRadix>[2 * k + 1];
    SIGMILL_UNROLL
    for (std::size_t j = 2; j <= kHalf; ++j) {
      cosines = multiply_add(sums[j - 1], kCircle<T, kRadix>[j * k % kRadix * 2], cosines);
      sines = multiply_add(differences[j - 1], kCircle<T, kRadix>[j * k % kRadix * 2 + 1], sines);
    }
    cross(cosines, sines, x[k], x[kRadix - k]);
  }
}

/// One step of Cooley and Tukey: with x as a matrix of four rows, transform the columns, rotate, transform the rows.
template <class T>
HWY_INLINE void butterfly(Complex<T> (&x)[16]) {
  Complex<T> rows[4][4];
  SIGMILL_UNROLL
  for (std::size_t j = 0; j < 4; ++j) {
    Complex<T> column[4] = {x[j], x[j + 4], x[j + 8], x[j + 12]};
    butterfly(column);
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < 4; ++k) rows[k][j] = rotate(column[k], j * k);
  }
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < 4; ++k) {
    butterfly(rows[k]);
    SIGMILL_UNROLL
    for (std::size_t j = 0; j < 4; ++j) x[k + 4 * j] = rows[k][j];
  }
}

/// Leg `k` of the `step`th vector of butterflies times its twiddle, from the tables of a Twiddles.
template <TwiddleForm kForm, std::size_t kRadix, class T>
HWY_INLINE Complex<T> twiddled(Complex<T> leg, std::size_t k, const T* scalars, const T* vectors, std::size_t step) {
  if (k == 0) return leg;
  const std::size_t first = step * (kRadix - 1);
  if constexpr (kForm != TwiddleForm::full) {
    const T* entry = scalars + 2 * (first + k - 1);
    leg = leg * broadcast(entry[0], entry[1]);
  }
  if constexpr (kForm != TwiddleForm::shared) {
    const T* entry = vectors + kPoint<T> * ((kForm == TwiddleForm::full ? first : 0) + k - 1);
    leg = leg * load(entry, entry + kLanes<T>);
  }
  return leg;
}

template <TwiddleForm kForm, class T, std::size_t kRadix>
HWY_INLINE void twiddle(Complex<T> (&legs)[kRadix], const T* scalars, const T* vectors, std::size_t step) {
  SIGMILL_UNROLL
  for (std::size_t k = 1; k < kRadix; ++k) legs[k] = twiddled<kForm, kRadix>(legs[k], k, scalars, vectors, step);
}

/// Stores each leg as soon as it is turned, which frees its registers for the next one's twiddle.
template <TwiddleForm kForm, class T, std::size_t kRadix>
HWY_INLINE void store_twiddled(const Complex<T> (&legs)[kRadix], const T* scalars, const T* vectors, std::size_t step,
                               Split<T> to, std::size_t stride) {
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < kRadix; ++k)
    store(twiddled<kForm, kRadix>(legs[k], k, scalars, vectors, step), to + k * stride);
}

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
