// The way into and out of ordered transforms. A transform in lanes scrambles whole vectors only, so neither splitting
// nor ordering costs a pass of its own: the first pass reads the caller's data, and the last writes where it belongs.

#if defined(SIGMILL_FFT_COLUMNS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_COLUMNS_INL_H
#undef SIGMILL_FFT_COLUMNS_INL_H
#else
#define SIGMILL_FFT_COLUMNS_INL_H
#endif

#include "filters/fft/interleaved-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {

/// The first pass down a strip of kRadix · `steps` rows, which lie `stride` values apart: `count` of its butterflies.
/// With a single step there are no `twiddles`.
template <class T, std::size_t kRadix>
void load_and_divide(const T* in, std::size_t stride, std::size_t steps, std::size_t count, const T* twiddles, T sign,
                     T* x) {
  for (std::size_t step = 0; step < count; ++step, in += stride, x += kPoint<T>) {
    Complex<T> legs[kRadix];
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kRadix; ++k) legs[k] = with_sign(load_interleaved(in + k * steps * stride), sign);
    butterfly(legs);
    if (steps == 1) return store_legs(legs, {x, x + kLanes<T>}, kPoint<T>);
    store_twiddled<TwiddleForm::shared, T>(legs, twiddles, nullptr, step, {x, x + kLanes<T>}, steps * kPoint<T>);
  }
}

/// The last pass, on some of a strip's `leaves`. Leaf i gives the rows first_rows[i] + k · leaves.
template <class T, std::size_t kRadix>
void store_leaves(const T* x, Places first_rows, std::size_t stride, std::size_t leaves, Twist<T> twist, T* out) {
  const Complex<T> factors = exit_factors(twist);
  for (const std::size_t row : first_rows) {
    Complex<T> legs[kRadix];
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kRadix; ++k, x += kPoint<T>) legs[k] = load(x, x + kLanes<T>);
    butterfly(legs);
    T* to = out + row * stride;
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kRadix; ++k) store_interleaved(scaled(legs[k], factors), to + k * leaves * stride);
  }
}

/// Writes each column of a transformed strip as a row of `out`, times its own `twiddles` and those of the strip. The
/// latter are a vector for the first frequencies, and then one number to move that on to each group of frequencies.
template <class T>
void transpose_lanes(const T* x, Places order, const T* twiddles, const T* strip_twiddles, T* out) {
  const Complex<T> first_twiddles = load(strip_twiddles, strip_twiddles + kLanes<T>);
  const T* moves = strip_twiddles + kPoint<T>;
  for (std::size_t group = 0; group * kLanes<T> < order.size(); ++group, twiddles += (kLanes<T> - 1) * kPoint<T>) {
    const std::size_t first = start_of_group(group, kLanes<T>, order.size());
    Complex<T> square[kLanes<T>];
    SIGMILL_UNROLL
    for (std::size_t lane = 0; lane < kLanes<T>; ++lane) {
      const T* frequency = x + order[first + point_in_lane<T>(lane, kLanes<T>)];
      square[lane] = load(frequency, frequency + kLanes<T>);
    }
    transpose<T>(square);
    Complex<T> rows[kLanes<T>];
    SIGMILL_UNROLL
    for (std::size_t lane = 0; lane < kLanes<T>; ++lane) rows[point_in_lane<T>(lane, kLanes<T>)] = square[lane];
    twiddle<TwiddleForm::full, T>(rows, nullptr, twiddles, 0);
    const Complex<T> shared = first_twiddles * broadcast(moves[2 * group], moves[2 * group + 1]);
    T* to = out + 2 * first;
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kLanes<T>; ++k) store_interleaved(rows[k] * shared, to + 2 * k * order.size());
  }
}

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
