// The passes that treat each point alone, or with its mirror image.

#if defined(SIGMILL_FFT_POINTWISE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_POINTWISE_INL_H
#undef SIGMILL_FFT_POINTWISE_INL_H
#else
#define SIGMILL_FFT_POINTWISE_INL_H
#endif

#include "filters/fft/interleaved-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {

/// The plain product. std::complex's own mends infinities, at several times the cost.
template <class T>
HWY_INLINE std::complex<T> times(std::complex<T> a, std::complex<T> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

template <class T>
HWY_INLINE Complex<T> reversed(Complex<T> z) {
  return {hn::Reverse(Tag<T>(), z.re), hn::Reverse(Tag<T>(), z.im)};
}

/// Turns the transform of a real signal's pairs into the signal's own, or back, for the bins between 0 and `points`.
/// With Z the pairs' transform, (Z[k] + conj Z[−k]) / 2 is the even samples' and (Z[k] − conj Z[−k]) / 2i the odd
/// ones'. `twiddles` holds −i·ω^k from k = 1. Bins k and −k are read and written together, so `out` may be `in`.
template <class T>
void untangle(const T* in, std::size_t points, const T* twiddles, Twist<T> twist, T* out) {
  const T sign = twist.sign;
  std::size_t k = 1;
  for (; 2 * k + kLanes<T> <= points + 1; k += kLanes<T>) {
    const std::size_t mirror = points - k - (kLanes<T> - 1);
    const Complex<T> low = load_interleaved(in + 2 * k);
    const Complex<T> high = reversed(load_interleaved(in + 2 * mirror));
    const Complex<T> even = Complex<T>{hn::Add(low.re, high.re), hn::Sub(low.im, high.im)} * twist.scale;
    const Complex<T> odd = Complex<T>{hn::Sub(low.re, high.re), hn::Add(low.im, high.im)} *
                           with_sign(load_interleaved(twiddles + 2 * (k - 1)), sign);
    store_interleaved(multiply_add(odd, twist.scale, even), out + 2 * k);
    const auto scale = hn::Set(Tag<T>(), twist.scale);
    const Complex<T> conjugated = {hn::NegMulAdd(odd.re, scale, even.re), hn::MulSub(odd.im, scale, even.im)};
    store_interleaved(reversed(conjugated), out + 2 * mirror);
  }
  for (; 2 * k <= points; ++k) {
    const T* low = in + 2 * k;
    const T* high = in + 2 * (points - k);
    const std::complex<T> even(low[0] + high[0], low[1] - high[1]);
    const std::complex<T> odd =
        times<T>({low[0] - high[0], low[1] + high[1]}, {twiddles[2 * k - 2], sign * twiddles[2 * k - 1]});
    out[2 * k] = (even + odd).real() * twist.scale;
    out[2 * k + 1] = (even + odd).imag() * twist.scale;
    out[2 * (points - k)] = (even - odd).real() * twist.scale;
    out[2 * (points - k) + 1] = (odd - even).imag() * twist.scale;
  }
}

// The compiler vectorises these two.

template <class T>
void split_product(const T* in, std::size_t count, T sign, Split<const T> by, Split<T> x) {
  for (std::size_t i = 0; i < count; ++i) x.set(i, times<T>({in[2 * i], sign * in[2 * i + 1]}, {by.re[i], by.im[i]}));
}

template <class T>
void join_product(Split<const T> x, std::size_t count, Split<const T> by, Twist<T> twist, T* out) {
  const T signed_scale = twist.scale * twist.sign;
  for (std::size_t i = 0; i < count; ++i) {
    const std::complex<T> product = times<T>({x.re[i], x.im[i]}, {by.re[i], by.im[i]});
    out[2 * i] = product.real() * twist.scale;
    out[2 * i + 1] = product.imag() * signed_scale;
  }
}

template <class T>
void multiply_accumulate(Split<const T> x, std::size_t count, Split<const T> by, Split<T> sum) {
  for (std::size_t i = 0; i < count; i += kLanes<T>) store(load(sum + i) + load(x + i) * load(by + i), sum + i);
}

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
