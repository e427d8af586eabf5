// Vectors of complex numbers, with the real parts in one register and the imaginary parts in another.

#if defined(SIGMILL_FFT_COMPLEX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_COMPLEX_INL_H
#undef SIGMILL_FFT_COMPLEX_INL_H
#else
#define SIGMILL_FFT_COMPLEX_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>

#include "filters/core/transpose-inl.h"
#include "filters/fft/butterflies-inl.h"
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
  using Part = T;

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
