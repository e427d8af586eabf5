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

/// Rows of a large matrix lie on different pages, where the CPU does not foresee them. Chosen with fft_bench.
inline constexpr std::size_t kStepsAhead = 2;

template <class T>
HWY_INLINE void prefetch_point(const T* point) {
  SIGMILL_UNROLL
  for (std::size_t at = 0; at < kPoint<T>; at += kAlignment / sizeof(T)) __builtin_prefetch(point + at, 0, 2);
}

/// Asks for the strips' points in `count` rows that lie `stride` values apart.
template <class T>
HWY_INLINE void prefetch_rows(const T* row, std::size_t stride, std::size_t count,
                              std::span<const std::size_t> offsets) {
  for (std::size_t k = 0; k < count; ++k, row += stride) {
    for (const std::size_t offset : offsets) prefetch_point(row + offset);
  }
}

/// The first pass down the columns of `points` rows.
template <class T, std::size_t kRadix>
void load_and_divide(Strips<const T> in, std::size_t points, const Twiddles<T>& twiddles, T sign, LaneBuffers<T> x) {
  const std::size_t steps = points / kRadix;
  const T* scalars = twiddles.scalars.data();
  for (std::size_t step = 0; step < steps; ++step) {
    const T* row = in.data + step * in.stride;
    if (in.far && step + kStepsAhead < steps) {
      prefetch_rows(row + kStepsAhead * in.stride, steps * in.stride, kRadix, in.offsets);
    }
    for (std::size_t strip = 0; strip < in.offsets.size(); ++strip) {
      const T* from = row + in.offsets[strip];
      T* to = x[strip] + step * kPoint<T>;
      Complex<T> legs[kRadix];
      SIGMILL_UNROLL
      for (std::size_t k = 0; k < kRadix; ++k)
        legs[k] = with_sign(load_interleaved(from + k * steps * in.stride), sign);
      butterfly(legs);
      if (step == 0) {
        store_legs(legs, {to, to + kLanes<T>}, steps * kPoint<T>);
      } else {
        store_twiddled<TwiddleForm::shared, T>(legs, scalars, nullptr, step, {to, to + kLanes<T>}, steps * kPoint<T>);
      }
    }
  }
}

/// The last pass. Leaf i gives the rows first_rows[i] + k · points / kRadix.
template <class T, std::size_t kRadix>
void store_leaves(LaneBuffers<T> x, Places first_rows, Twist<T> twist, Strips<T> out) {
  const Complex<T> factors = exit_factors(twist);
  const std::size_t stride = first_rows.size() * out.stride;
  for (std::size_t leaf = 0; leaf < first_rows.size(); ++leaf) {
    if (out.far && leaf + kStepsAhead < first_rows.size()) {
      prefetch_rows<T>(out.data + first_rows[leaf + kStepsAhead] * out.stride, stride, kRadix, out.offsets);
    }
    for (std::size_t strip = 0; strip < out.offsets.size(); ++strip) {
      T* from = x[strip] + leaf * kRadix * kPoint<T>;
      T* to = out.data + first_rows[leaf] * out.stride + out.offsets[strip];
      Complex<T> legs[kRadix];
      load_legs(legs, {from, from + kLanes<T>}, kPoint<T>);
      butterfly(legs);
      SIGMILL_UNROLL
      for (std::size_t k = 0; k < kRadix; ++k) store_interleaved(scaled(legs[k], factors), to + k * stride);
    }
  }
}

/// Fetches a square of neighbouring frequencies from where they lie, and turns it: then columns[j] is for column j of
/// the strip, and has its twiddles.
template <class T>
HWY_INLINE void turn_square(const T* x, const std::uint32_t* order, const T* turns, Complex<T> (&columns)[kLanes<T>]) {
  Complex<T> rows[kLanes<T>];
  SIGMILL_UNROLL
  for (std::size_t lane = 0; lane < kLanes<T>; ++lane) {
    const T* point = x + order[point_in_lane<T>(lane, kLanes<T>)];
    rows[lane] = load(point, point + kLanes<T>);
  }
  transpose<T>(rows);
  SIGMILL_UNROLL
  for (std::size_t lane = 0; lane < kLanes<T>; ++lane) columns[point_in_lane<T>(lane, kLanes<T>)] = rows[lane];
  twiddle<TwiddleForm::full, T>(columns, nullptr, turns, 0);
}

/// Lane j of `x` holds the transform of points j, j + lanes, j + 2·lanes and so on. One pass of decimation in time,
/// whose radix is the number of lanes, merges these into the transform of all the points.
template <class T>
void merge_lanes(const T* x, Places order, const T* turns, Twist<T> twist, T* out) {
  const Complex<T> factors = exit_factors(twist);
  for (std::size_t group = 0; group * kLanes<T> < order.size(); ++group, turns += (kLanes<T> - 1) * kPoint<T>) {
    const std::size_t first = start_of_group(group, kLanes<T>, order.size());
    Complex<T> legs[kLanes<T>];
    turn_square(x, &order[first], turns, legs);
    butterfly(legs);
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kLanes<T>; ++k)
      store_interleaved(scaled(legs[k], factors), out + 2 * (first + k * order.size()));
  }
}

/// Writes each column of a transformed strip as a row of `out`, times its own twiddles and those that all share.
template <class T>
void transpose_lanes(const T* x, Places order, const T* turns, const T* shared_turns, T* out) {
  for (std::size_t group = 0; group * kLanes<T> < order.size(); ++group, turns += (kLanes<T> - 1) * kPoint<T>) {
    const std::size_t first = start_of_group(group, kLanes<T>, order.size());
    Complex<T> rows[kLanes<T>];
    turn_square(x, &order[first], turns, rows);
    const Complex<T> shared = load(shared_turns + group * kPoint<T>, shared_turns + group * kPoint<T> + kLanes<T>);
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kLanes<T>; ++k)
      store_interleaved(rows[k] * shared, out + 2 * (first + k * order.size()));
  }
}

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
