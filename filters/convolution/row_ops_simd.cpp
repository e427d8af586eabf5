// The direct correlation keeps a block of outputs in registers while all taps pass over it: one multiply-add for each
// tap and vector. In a block of several rows, each loaded vector serves all of them.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "filters/convolution/row_ops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/convolution/row_ops_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Sums in flight: enough to hide the latency of a multiply-add, and half of the registers.
constexpr std::size_t kAccumulators = HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_NEON ? 16 : 8;

/// Adds the input row `y` of a block to its sums. The first and last rows lie outside some of the windows (kRamp).
template <bool kRamp, std::size_t kRows, std::size_t kVectors, class D, class T>
HWY_INLINE void accumulate_row(D d, const T* row, std::size_t y, Taps<T> taps, hn::Vec<D> (&sums)[kRows][kVectors]) {
  for (std::size_t x = 0; x < taps.width; ++x, row += taps.step) {
    hn::Vec<D> values[kVectors];
    SIGMILL_UNROLL
    for (std::size_t v = 0; v < kVectors; ++v) values[v] = hn::LoadU(d, row + v * hn::Lanes(d));
    SIGMILL_UNROLL
    for (std::size_t r = 0; r < kRows; ++r) {
      if (kRamp && (y < r || y - r >= taps.height)) continue;
      const auto weight = hn::Set(d, taps.weights[(y - r) * taps.width + x]);
      SIGMILL_UNROLL
      for (std::size_t v = 0; v < kVectors; ++v) sums[r][v] = hn::MulAdd(weight, values[v], sums[r][v]);
    }
  }
}

/// `count` is at least one block. The last block overlaps the one before it.
template <std::size_t kRows, std::size_t kVectors, class D, class T>
void correlate_blocks(D d, const T* const* rows, Taps<T> taps, T* const* out, std::size_t count) {
  const std::size_t block = kVectors * hn::Lanes(d);
  for (std::size_t next = 0; next < count; next += block) {
    const std::size_t i = std::min(next, count - block);
    hn::Vec<D> sums[kRows][kVectors];
    SIGMILL_UNROLL
    for (std::size_t s = 0; s < kRows * kVectors; ++s) sums[s / kVectors][s % kVectors] = hn::Zero(d);
    std::size_t y = 0;
    for (; y + 1 < kRows; ++y) accumulate_row<true>(d, rows[y] + i, y, taps, sums);
    for (; y < taps.height; ++y) accumulate_row<false>(d, rows[y] + i, y, taps, sums);
    for (; kRows > 1 && y + 1 < taps.height + kRows; ++y) accumulate_row<true>(d, rows[y] + i, y, taps, sums);
    SIGMILL_UNROLL
    for (std::size_t s = 0; s < kRows * kVectors; ++s) {
      hn::StoreU(sums[s / kVectors][s % kVectors], d, out[s / kVectors] + i + s % kVectors * hn::Lanes(d));
    }
  }
}

template <class T>
void correlate(const T* const* rows, Taps<T> taps, T* const* out, std::size_t out_rows, std::size_t count) {
  const hn::ScalableTag<T> d;
  constexpr std::size_t kAcrossBlock = kAccumulators / kRowsAtOnce;
  constexpr std::size_t kAcrossRow = 8;
  if (out_rows == kRowsAtOnce && count >= kAcrossBlock * hn::Lanes(d)) {
    return correlate_blocks<kRowsAtOnce, kAcrossBlock>(d, rows, taps, out, count);
  }
  for (std::size_t r = 0; r < out_rows; ++r) {
    if (count >= kAcrossRow * hn::Lanes(d)) {
      correlate_blocks<1, kAcrossRow>(d, rows + r, taps, out + r, count);
    } else if (count >= hn::Lanes(d)) {
      correlate_blocks<1, 1>(d, rows + r, taps, out + r, count);
    } else {
      correlate_blocks<1, 1>(hn::CappedTag<T, 1>(), rows + r, taps, out + r, count);
    }
  }
}

// The compiler vectorises the next loops for each level by itself.

/// Magnitudes are ordered as their bits are, with infinity and NaN on top.
template <class T>
T peak(const T* values, std::size_t count) {
  using Bits = hwy::MakeSigned<T>;
  Bits highest = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Bits magnitude = std::bit_cast<Bits>(values[i]) & std::numeric_limits<Bits>::max();
    highest = magnitude > highest ? magnitude : highest;
  }
  return std::bit_cast<T>(highest);
}

template <class T>
void copy_values(const T* from, std::size_t from_stride, T* HWY_RESTRICT to, std::size_t to_stride, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) to[i * to_stride] = from[i * from_stride];
}

/// The compiler turns the constant stride into shuffles, here and in join_frames.
template <class T>
void split_frames(const T* HWY_RESTRICT frames, T* HWY_RESTRICT left, T* HWY_RESTRICT right, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    left[i] = frames[2 * i];
    right[i] = frames[2 * i + 1];
  }
}

template <class T>
void join_frames(const T* HWY_RESTRICT left, const T* HWY_RESTRICT right, T* HWY_RESTRICT frames, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    frames[2 * i] = left[i];
    frames[2 * i + 1] = right[i];
  }
}

/// A tie between 16-bit levels needs 17 of a float's 24 bits, so it ends in 7 zeros. A float that was rounded onto
/// such a value takes one step back towards the exact one.
void narrow_off_ties(const double* from, float* HWY_RESTRICT to, std::size_t count) {
  constexpr std::int32_t kSpareBits = 0x7F;
  for (std::size_t i = 0; i < count; ++i) {
    const auto nearest = static_cast<float>(from[i]);
    const auto excess = static_cast<float>(std::abs(from[i]) - std::abs(static_cast<double>(nearest)));
    const auto bits = std::bit_cast<std::int32_t>(nearest);
    const std::int32_t step = static_cast<int>(excess > 0) - static_cast<int>(excess < 0);
    to[i] = std::bit_cast<float>(bits + step * static_cast<int>((bits & kSpareBits) == 0));
  }
}

template <class T>
void copy_strips(StripGrid<const T> from, StripGrid<T> to, std::size_t strips, std::size_t rows) {
  const hn::ScalableTag<T> d;
  constexpr std::size_t kStripsAhead = 2;  // Strips lie on different pages, where the CPU does not foresee them.
  for (std::size_t strip = 0; strip < strips; ++strip) {
    const std::size_t ahead = std::min(kStripsAhead, strips - 1 - strip);
    for (std::size_t y = 0; y < rows; ++y) {
      const T* source = from.first + strip * from.across + y * from.down;
      T* target = to.first + strip * to.across + y * to.down;
      __builtin_prefetch(from.across > to.across ? source + ahead * from.across : target + ahead * to.across);
      hn::StoreU(hn::LoadU(d, source), d, target);
      hn::StoreU(hn::LoadU(d, source + hn::Lanes(d)), d, target + hn::Lanes(d));
    }
  }
}

template <class T>
const RowOps<T>& row_ops_table() {
  static constexpr RowOps<T> kOps{hn::MaxLanes(hn::ScalableTag<T>()),
                                  correlate<T>,
                                  peak<T>,
                                  copy_strips<T>,
                                  copy_values<T>,
                                  split_frames<T>,
                                  join_frames<T>};
  return kOps;
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

template <class T>
const RowOps<T>& row_ops() {
  return SIGMILL_DISPATCH(row_ops_table<T>)();
}
template const RowOps<float>& row_ops();
template const RowOps<double>& row_ops();

void narrow_without_ties(const double* from, float* to, std::size_t count) {
  SIGMILL_DISPATCH(narrow_off_ties)(from, to, count);
}

}  // namespace sigmill
#endif
