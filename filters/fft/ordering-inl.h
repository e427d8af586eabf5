// The way into and out of ordered transforms. A transform in lanes scrambles whole vectors only, so putting it in order
// costs no pass of its own: the loop that writes the result just loads its vectors from where they lie.

#if defined(SIGMILL_FFT_ORDERING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_ORDERING_INL_H
#undef SIGMILL_FFT_ORDERING_INL_H
#else
#define SIGMILL_FFT_ORDERING_INL_H
#endif

#include <utility>

#include "filters/fft/butterflies-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {

template <class T>
HWY_INLINE Complex<T> load_interleaved(const T* from) {
  const auto low = hn::LoadU(Tag<T>(), from);
  const auto high = hn::LoadU(Tag<T>(), from + kLanes<T>);
  if constexpr (kLanes<T> == 1) {
    return {low, high};
  } else {
    constexpr std::make_index_sequence<kLanes<T>> kAll;
    return {shuffles::alternate_blocks<1, 0>(low, high, kAll), shuffles::alternate_blocks<1, 1>(low, high, kAll)};
  }
}

template <class T>
HWY_INLINE void store_interleaved(Complex<T> z, T* to) {
  if constexpr (kLanes<T> > 1) {
    constexpr std::make_index_sequence<kLanes<T>> kAll;
    z = {shuffles::zip_halves<0>(z.re, z.im, kAll), shuffles::zip_halves<1>(z.re, z.im, kAll)};
  }
  hn::StoreU(z.re, Tag<T>(), to);
  hn::StoreU(z.im, Tag<T>(), to + kLanes<T>);
}

template <class T>
void deinterleave(const T* in, std::size_t count, Split<T> x) {
  for (std::size_t i = 0; i < count; i += kLanes<T>) store(load_interleaved(in + 2 * i), x + i);
}

/// Lane l of `x` holds the transform of points l, l + lanes, l + 2·lanes and so on. One pass of decimation in time,
/// whose radix is the number of lanes, merges these into the transform of all the points.
template <class T>
void merge_lanes(Split<const T> x, Order order, const Twiddles<T>& twiddles, Direction direction, T* out) {
  for (std::size_t first = 0; first < order.size(); first += kLanes<T>) {
    Complex<T> legs[kLanes<T>];
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kLanes<T>; ++k) legs[k] = load(x + order[first + k] * kLanes<T>);
    transpose<T>(legs);
    if (twiddles.form == TwiddleForm::full) {
      twiddle<TwiddleForm::full>(legs, twiddles.scalars.data(), twiddles.vectors.data(), first / kLanes<T>);
    } else {
      twiddle<TwiddleForm::factored>(legs, twiddles.scalars.data(), twiddles.vectors.data(), first / kLanes<T>);
    }
    butterfly(legs);
    if (direction == Direction::forward) {
      SIGMILL_UNROLL
      for (std::size_t k = 0; k < kLanes<T>; ++k) store_interleaved(legs[k], out + 2 * (first + k * order.size()));
    } else {
      SIGMILL_UNROLL
      for (std::size_t k = 0; k < kLanes<T>; ++k) {
        store_interleaved(swapped(legs[k]), out + 2 * (first + k * order.size()));
      }
    }
  }
}

/// Puts a frame in each lane. A vector must not be longer than a frame.
template <class T>
void frames_to_lanes(Frames<const T> in, std::size_t points, Split<T> x) {
  for (std::size_t first = 0; first < 2 * points; first += kLanes<T>) {
    hn::Vec<Tag<T>> rows[kLanes<T>];
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kLanes<T>; ++k) rows[k] = hn::LoadU(Tag<T>(), in[k] + first);
    shuffles::transpose(Tag<T>(), rows);
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kLanes<T>; ++k) {
      hn::Store(rows[k], Tag<T>(), ((first + k) % 2 == 0 ? x.re : x.im) + (first + k) / 2 * kLanes<T>);
    }
  }
}

template <class T>
void lanes_to_frames(Split<const T> x, Order order, Frames<T> out) {
  for (std::size_t first = 0; first < 2 * order.size(); first += kLanes<T>) {
    hn::Vec<Tag<T>> rows[kLanes<T>];
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kLanes<T>; ++k) {
      rows[k] = hn::Load(Tag<T>(), ((first + k) % 2 == 0 ? x.re : x.im) + order[(first + k) / 2] * kLanes<T>);
    }
    shuffles::transpose(Tag<T>(), rows);
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kLanes<T>; ++k) hn::StoreU(rows[k], Tag<T>(), out[k] + first);
  }
}

template <class T>
HWY_INLINE Complex<T> mirrored(Complex<T> z) {
  return conjugate(Complex<T>{hn::Reverse(Tag<T>(), z.re), hn::Reverse(Tag<T>(), z.im)});
}

/// Turns the transform of `points` complex numbers into that of the 2·points real numbers that they are made of, or
/// back, for all bins but the first and the last. Bins k and points − k depend only on each other, so `out` may be
/// `in`.
template <class T>
void untangle(const T* in, std::size_t points, Split<const T> twiddles, Direction direction, T* out) {
  const bool forward = direction == Direction::forward;
  const auto scale = static_cast<T>(forward ? 0.5 : 1);
  for (std::size_t i = 0; i < points / 2; i += kLanes<T>) {
    const std::size_t low_at = 2 * (i + 1);
    const std::size_t high_at = 2 * (points - i - kLanes<T>);
    const Complex<T> low = load_interleaved(in + low_at);
    const Complex<T> high = mirrored(load_interleaved(in + high_at));
    const Complex<T> turn = load(twiddles + i);
    const Complex<T> even = low + high;
    const Complex<T> odd = (low - high) * (forward ? turn : conjugate(turn));
    store_interleaved((even + odd) * scale, out + low_at);
    store_interleaved(mirrored((even - odd) * scale), out + high_at);
  }
}

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
