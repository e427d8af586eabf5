// Each lane works on one sample, in doubles. For clipping, a network sorts the frames once (Batcher's merge exchange,
// Knuth 5.2.2 M). The values within any bounds then follow each other, so each round only counts and adds.
#include <algorithm>
#include <bit>
#include <cmath>

#include "filters/core/buffer.h"
#include "filters/frames/frame_statistics.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/frames/frame_statistics_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::frames::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

/// The samples of a tile, which has a row of them for each frame.
constexpr std::size_t kTile = 32;
constexpr int kClippingRounds = 5;
constexpr double kLargest = std::numeric_limits<double>::max();

using D = hn::CappedTag<double, kTile>;
using V = hn::Vec<D>;
constexpr std::size_t kLanes = hn::MaxLanes(D());

/// One vector of a tile's columns, and the bounds of the values that count.
struct Pile {
  const double* values;
  std::size_t frames;
  V low;
  V high;

  HWY_INLINE V at(std::size_t frame) const { return hn::Load(D(), values + frame * kTile); }
  HWY_INLINE hn::Mask<D> holds(V value) const { return hn::And(hn::Ge(value, low), hn::Le(value, high)); }
};

struct Tally {
  V below;  // How many values lie under the bounds.
  V count;
  V sum;
};

HWY_INLINE Tally tally_of(const Pile& pile) {
  const V one = hn::Set(D(), 1);
  Tally tally{hn::Zero(D()), hn::Zero(D()), hn::Zero(D())};
  for (std::size_t frame = 0; frame < pile.frames; ++frame) {
    const V value = pile.at(frame);
    tally.below = hn::Add(tally.below, hn::IfThenElseZero(hn::Lt(value, pile.low), one));
    tally.count = hn::Add(tally.count, hn::IfThenElseZero(pile.holds(value), one));
    tally.sum = hn::Add(tally.sum, hn::IfThenElseZero(pile.holds(value), value));
  }
  return tally;
}

HWY_INLINE V deviation_of(const Pile& pile, const Tally& tally) {
  const V mean = hn::Div(tally.sum, tally.count);
  V squares = hn::Zero(D());
  for (std::size_t frame = 0; frame < pile.frames; ++frame) {
    const V distance = hn::IfThenElseZero(pile.holds(pile.at(frame)), hn::Sub(pile.at(frame), mean));
    squares = hn::Add(squares, hn::Mul(distance, distance));
  }
  return hn::Sqrt(hn::Div(squares, tally.count));
}

/// The pile must be sorted.
HWY_INLINE V median_of(const Pile& pile, const Tally& tally) {
  HWY_ALIGN double below[kLanes], count[kLanes], medians[kLanes];
  hn::Store(tally.below, D(), below);
  hn::Store(tally.count, D(), count);
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const auto first = static_cast<std::int64_t>(below[lane]);
    const auto size = static_cast<std::int64_t>(count[lane]);
    medians[lane] =
        size == 0
            ? NAN
            : (pile.values[(first + (size - 1) / 2) * kTile + lane] + pile.values[(first + size / 2) * kTile + lane]) /
                  2;
  }
  return hn::Load(D(), medians);
}

HWY_INLINE V extreme_of(const Pile& pile, bool highest) {
  V extreme = highest ? pile.low : pile.high;
  for (std::size_t frame = 0; frame < pile.frames; ++frame) {
    const V value = pile.at(frame);
    extreme = hn::IfThenElse(pile.holds(value), highest ? hn::Max(extreme, value) : hn::Min(extreme, value), extreme);
  }
  return extreme;
}

HWY_INLINE V statistic_of(const Pile& pile, const Tally& tally, FrameStatistic statistic) {
  V result = tally.sum;
  switch (statistic) {
    case FrameStatistic::median: result = median_of(pile, tally); break;
    case FrameStatistic::mean: result = hn::Div(tally.sum, tally.count); break;
    case FrameStatistic::deviation: result = deviation_of(pile, tally); break;
    case FrameStatistic::sum: break;
    default: result = extreme_of(pile, statistic == FrameStatistic::max);
  }
  return hn::IfThenElse(hn::Eq(tally.count, hn::Zero(D())), hn::Set(D(), NAN), result);
}

/// What is not finite comes last, as infinity.
template <class S>
void sort_tile(S* tile, std::size_t frames) {
  const hn::CappedTag<S, kTile> d;
  for (S* at = tile; at != tile + frames * kTile; at += hn::Lanes(d)) {
    const auto value = hn::Load(d, at);
    hn::Store(hn::IfThenElse(hn::IsFinite(value), value, hn::Set(d, INFINITY)), d, at);
  }
  const std::size_t half = std::bit_ceil(frames) / 2;
  for (std::size_t p = half; p > 0; p /= 2) {
    for (std::size_t q = half, r = 0, distance = p; q >= p; distance = q - p, q /= 2, r = p) {
      for (std::size_t block = r; block + distance < frames; block += 2 * p) {
        S* const end = tile + std::min(block + p, frames - distance) * kTile;
        for (S* at = tile + block * kTile; at != end; at += hn::Lanes(d)) {
          const auto a = hn::Load(d, at);
          const auto b = hn::Load(d, at + distance * kTile);
          hn::Store(hn::Min(a, b), d, at);
          hn::Store(hn::Max(a, b), d, at + distance * kTile);
        }
      }
    }
  }
}

HWY_INLINE V clipped_statistic(const double* values, std::size_t frames, FrameStatistic statistic, double sigmas) {
  Pile left{values, frames, hn::Set(D(), -kLargest), hn::Set(D(), kLargest)};
  Pile last = left;  // Only the last bounds decide, though they may take back what earlier ones left out.
  Tally tally = tally_of(left);
  for (int round = 0; round < kClippingRounds; ++round) {
    const V median = median_of(left, tally);
    const V reach = hn::Mul(deviation_of(left, tally), hn::Set(D(), sigmas));
    const auto measured = hn::Le(reach, hn::Set(D(), kLargest));
    last.low = hn::IfThenElse(measured, hn::Sub(median, reach), last.low);
    last.high = hn::IfThenElse(measured, hn::Add(median, reach), last.high);
    left.low = hn::Max(left.low, last.low);
    left.high = hn::Min(left.high, last.high);
    const V count = tally.count;
    tally = tally_of(left);
    if (hn::AllTrue(D(), hn::Eq(count, tally.count))) break;
  }
  const bool same = hn::AllTrue(D(), hn::And(hn::Eq(left.low, last.low), hn::Eq(left.high, last.high)));
  return statistic_of(last, same ? tally : tally_of(last), statistic);
}

/// No clipping if `sigmas` is 0.
void reduce_tile(const double* tile, std::size_t frames, FrameStatistic statistic, double sigmas, double* results) {
  for (std::size_t first = 0; first < kTile; first += kLanes) {
    const Pile all{tile + first, frames, hn::Set(D(), -INFINITY), hn::Set(D(), INFINITY)};
    hn::Store(sigmas > 0 ? clipped_statistic(tile + first, frames, statistic, sigmas)
                         : statistic_of(all, tally_of(all), statistic),
              D(), results + first);
  }
}

template <class T>
void reduce(std::span<const T> samples, FrameStatistic statistic, double sigmas, std::span<double> out) {
  const std::size_t frames = samples.size() / out.size();
  Buffer<double> tile((frames + 1) * kTile, 0);
  double* const results = &tile[frames * kTile];
  using S = std::conditional_t<std::is_same_v<T, double>, double, float>;  // Floats sort twice as fast.
  Buffer<S> gathered(frames * kTile, 0);
  for (std::size_t first = 0; first < out.size(); first += kTile) {
    const std::size_t width = std::min(kTile, out.size() - first);
    for (std::size_t frame = 0; frame < frames; ++frame) {
      const T* __restrict from = &samples[frame * out.size() + first];
      S* __restrict to = &gathered[frame * kTile];
      if (width == kTile) {
        for (std::size_t i = 0; i < kTile; ++i) to[i] = from[i];
      } else {
        std::copy_n(from, width, to);
      }
    }
    if (sigmas > 0) sort_tile(gathered.data(), frames);
    for (std::size_t at = 0; at < gathered.size(); ++at) tile[at] = gathered[at];
    reduce_tile(tile.data(), frames, statistic, sigmas, results);
    std::copy_n(results, width, &out[first]);
  }
}

}  // namespace
}  // namespace sigmill::frames::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {
using namespace frames;

template <class T>
void reduce_frames(std::span<const T> frames, FrameStatistic statistic, std::span<double> out) {
  if (!out.empty()) SIGMILL_DISPATCH(reduce<T>)(frames, statistic, 0, out);
}

template <class T>
void reduce_clipped_frames(std::span<const T> frames, FrameStatistic statistic, double sigmas, std::span<double> out) {
  if (!out.empty()) SIGMILL_DISPATCH(reduce<T>)(frames, statistic, sigmas, out);
}

#define SIGMILL_REDUCE_FRAMES(T)                                                      \
  template void reduce_frames(std::span<const T>, FrameStatistic, std::span<double>); \
  template void reduce_clipped_frames(std::span<const T>, FrameStatistic, double, std::span<double>);
SIGMILL_REDUCE_FRAMES(std::uint8_t)
SIGMILL_REDUCE_FRAMES(std::uint16_t)
SIGMILL_REDUCE_FRAMES(float)
SIGMILL_REDUCE_FRAMES(double)

}  // namespace sigmill
#endif
