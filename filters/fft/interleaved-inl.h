// Between the caller's interleaved complex numbers and split vectors, whose lanes are in the order of point_in_lane.

#if defined(SIGMILL_FFT_INTERLEAVED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_INTERLEAVED_INL_H
#undef SIGMILL_FFT_INTERLEAVED_INL_H
#else
#define SIGMILL_FFT_INTERLEAVED_INL_H
#endif

#include <utility>

#include "filters/fft/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {

/// In each 128-bit block: the even (kPart 0) or odd lanes of `a`, then those of `b`.
template <class T, std::size_t kPart, class V, std::size_t... kLane>
HWY_INLINE V pick_parts(V a, V b, std::index_sequence<kLane...> /*lanes*/) {
  return V{__builtin_shufflevector(a.raw, b.raw, 2 * point_in_lane<T>(kLane, kLanes<T>) + kPart...)};
}

template <class T>
HWY_INLINE Complex<T> load_interleaved(const T* from) {
  const auto low = hn::LoadU(Tag<T>(), from);
  const auto high = hn::LoadU(Tag<T>(), from + kLanes<T>);
  if constexpr (kLanes<T> == 1) {
    return {low, high};
  } else {
    constexpr std::make_index_sequence<kLanes<T>> kAll;
    return {pick_parts<T, 0>(low, high, kAll), pick_parts<T, 1>(low, high, kAll)};
  }
}

template <class T>
HWY_INLINE void store_interleaved(Complex<T> z, T* to) {
#if HWY_TARGET != HWY_SCALAR
  z = {hn::InterleaveLower(Tag<T>(), z.re, z.im), hn::InterleaveUpper(Tag<T>(), z.re, z.im)};
#endif
  hn::StoreU(z.re, Tag<T>(), to);
  hn::StoreU(z.im, Tag<T>(), to + kLanes<T>);
}

/// Conjugates if `sign` is negative.
template <class T>
HWY_INLINE Complex<T> with_sign(Complex<T> z, T sign) {
  return {z.re, hn::Mul(z.im, hn::Set(Tag<T>(), sign))};
}

/// The last step of a transform, with `factors` from exit_factors.
template <class T>
HWY_INLINE Complex<T> scaled(Complex<T> z, Complex<T> factors) {
  return {hn::Mul(z.re, factors.re), hn::Mul(z.im, factors.im)};
}

template <class T>
HWY_INLINE Complex<T> exit_factors(Twist<T> twist) {
  return broadcast(twist.scale, twist.scale * twist.sign);
}

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
