#include "filters/resample/resample_ops.h"

#include <cstring>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/resample/resample_ops_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {

/// Copies `count` items of each row to its lane of `points`, or back. An Item is as wide as the samples that move
/// together: one, or a stereo frame. What is const is read.
template <class Item, class Row, class Point>
void transpose_rows(Row* const* rows, std::size_t count, Point* HWY_RESTRICT points) {
  constexpr bool kToLanes = std::is_const_v<Row>;
  constexpr std::size_t kWidth = sizeof(Item) / sizeof(Row);  // NOLINT(bugprone-sizeof-expression)
  constexpr std::size_t kRows = hn::MaxLanes(hn::ScalableTag<Item>());
  constexpr std::size_t kPoint = 2 * kRows * kWidth;
  const hn::ScalableTag<std::remove_const_t<Row>> samples;
  const hn::ScalableTag<Item> items;
  const auto in_row = [&](std::size_t row, std::size_t at) { return rows[row] + at * kWidth; };
  std::size_t at = 0;
  for (; at + kRows <= count; at += kRows) {
    hn::Vec<decltype(items)> square[kRows];
    SIGMILL_UNROLL
    for (std::size_t i = 0; i < kRows; ++i)
      square[i] = hn::BitCast(items, hn::LoadU(samples, kToLanes ? in_row(i, at) : points + (at + i) * kPoint));
    transpose(items, square);
    SIGMILL_UNROLL
    for (std::size_t i = 0; i < kRows; ++i) {
      if constexpr (kToLanes) {
        hn::Store(hn::BitCast(samples, square[i]), samples, points + (at + i) * kPoint);
      } else {
        hn::StoreU(hn::BitCast(samples, square[i]), samples, in_row(i, at));
      }
    }
  }
  for (; at < count; ++at) {
    for (std::size_t i = 0; i < kRows; ++i) {
      if constexpr (kToLanes) {
        std::memcpy(points + at * kPoint + i * kWidth, in_row(i, at), sizeof(Item));
      } else {
        std::memcpy(in_row(i, at), points + at * kPoint + i * kWidth, sizeof(Item));
      }
    }
  }
}

template <class T, class Item>
void lanes_to_rows(const T* points, std::size_t count, T* const* rows) {
  transpose_rows<Item>(rows, count, points);
}

template <class T>
void move_lane_bins(const T* HWY_RESTRICT from, std::span<const MovedBin<T>> bins, T* HWY_RESTRICT to) {
  const hn::ScalableTag<T> d;
  const std::size_t lanes = hn::Lanes(d);
  for (const MovedBin<T>& bin : bins) {
    const auto re = hn::Load(d, from + 2 * lanes * bin.source);
    const auto im = hn::Load(d, from + 2 * lanes * bin.source + lanes);
    const auto gain_re = hn::Set(d, bin.re);
    const auto gain_im = hn::Set(d, bin.im);
    hn::Store(hn::NegMulAdd(im, gain_im, hn::Mul(re, gain_re)), d, to);
    hn::Store(hn::MulAdd(re, gain_im, hn::Mul(im, gain_re)), d, to + lanes);
    to += 2 * lanes;
  }
}

/// One output's products for each channel, which are still to be summed across the lanes.
template <std::size_t kChannels, class D, class T>
HWY_INLINE void weigh_neighbours(D d, const T* in, std::size_t pitch, const T* table, std::uint64_t place,
                                 hn::Vec<D>* sums) {
  constexpr int kRestBits = kPlaceFractionBits - kInterpolatorPhaseBits;
  constexpr std::uint64_t kPhases = std::uint64_t{1} << kInterpolatorPhaseBits;
  constexpr std::uint64_t kRests = std::uint64_t{1} << kRestBits;
  const T* terms = table + (place >> kRestBits) % kPhases * kInterpolatorPhaseValues;
  const auto rest = hn::Set(d, static_cast<T>(static_cast<std::int64_t>(place % kRests)) * (T{1} / kRests));
  in += place >> kPlaceFractionBits;
  SIGMILL_UNROLL
  for (std::size_t tap = 0; tap < kInterpolatorTaps; tap += hn::MaxLanes(D())) {
    const auto slope = hn::MulAdd(hn::Load(d, terms + 2 * kInterpolatorTaps + tap), rest,
                                  hn::Load(d, terms + kInterpolatorTaps + tap));
    const auto weights = hn::MulAdd(slope, rest, hn::Load(d, terms + tap));
    SIGMILL_UNROLL
    for (std::size_t channel = 0; channel < kChannels; ++channel) {
      const auto samples = hn::LoadU(d, in + channel * pitch + tap);
      sums[channel] = tap == 0 ? hn::Mul(samples, weights) : hn::MulAdd(samples, weights, sums[channel]);
    }
  }
}

/// Lane i of the result is the sum of all lanes of `rows[i]`.
template <std::size_t kRows, class D>
HWY_INLINE hn::Vec<D> sum_each([[maybe_unused]] D d, const hn::Vec<D>* rows) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (kRows > 1) {
    const auto low = sum_each<kRows / 2>(d, rows);
    const auto high = sum_each<kRows / 2>(d, rows + kRows / 2);
    return hn::Add(hn::ConcatEven(d, high, low), hn::ConcatOdd(d, high, low));
  }
#endif
  return rows[0];
}

template <class T, std::size_t kChannels>
void interpolate_between(const T* in, std::size_t pitch, const T* table, std::uint64_t place, std::uint64_t step,
                         std::size_t count, T* HWY_RESTRICT out, std::size_t stride) {
  const hn::ScalableTag<T> d;
  constexpr std::size_t kLanes = hn::MaxLanes(hn::ScalableTag<T>());
  constexpr std::size_t kFrames = kLanes / kChannels;
  std::size_t done = 0;
  if constexpr (kFrames > 0) {
    for (; done + kFrames <= count; done += kFrames) {
      hn::Vec<decltype(d)> sums[kLanes];
      SIGMILL_UNROLL
      for (std::size_t i = 0; i < kFrames; ++i, place += step)
        weigh_neighbours<kChannels>(d, in, pitch, table, place, sums + i * kChannels);
      const auto frames = sum_each<kLanes>(d, sums);
      if (stride == kChannels) {
        hn::StoreU(frames, d, out + done * kChannels);
        continue;
      }
      HWY_ALIGN T values[kLanes];
      hn::Store(frames, d, values);
      for (std::size_t i = 0; i < kLanes; ++i) out[(done + i / kChannels) * stride + i % kChannels] = values[i];
    }
  }
  for (; done < count; ++done, place += step) {
    hn::Vec<decltype(d)> sums[kChannels];
    weigh_neighbours<kChannels>(d, in, pitch, table, place, sums);
    for (std::size_t i = 0; i < kChannels; ++i) out[done * stride + i] = hn::GetLane(hn::SumOfLanes(d, sums[i]));
  }
}

template <class T>
ResampleOps<T> make_resample_ops() {
  ResampleOps<T> ops{.to_lanes = transpose_rows<T, const T, T>,
                     .from_lanes = lanes_to_rows<T, T>,
                     .frames_to_lanes = nullptr,
                     .frames_from_lanes = nullptr,
                     .move_bins = move_lane_bins<T>,
                     .interpolate = {interpolate_between<T, 1>, interpolate_between<T, 2>}};
#if HWY_TARGET != HWY_SCALAR
  if constexpr (sizeof(T) == 4) {
    ops.frames_to_lanes = transpose_rows<double, const T, T>;
    ops.frames_from_lanes = lanes_to_rows<T, double>;
  }
#endif
  return ops;
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

template <class T>
ResampleOps<T> resample_ops() {
  return SIGMILL_DISPATCH(make_resample_ops<T>)();
}

template ResampleOps<float> resample_ops();
template ResampleOps<double> resample_ops();

}  // namespace sigmill
#endif
