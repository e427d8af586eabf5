// The passes that treat each point alone.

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
