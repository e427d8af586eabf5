// Each lane selects for one sample, by halving the range of keys that may hold its answer and counting the keys above
// the middle. That is one pass over the frames for each bit in which they differ: linear in their number, with no
// branch that depends on a single lane and no store.
#include <algorithm>
#include <cmath>

#include "filters/core/buffer.h"
#include "filters/rank/frame_median.h"
#include "filters/rank/order.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/rank/frame_median_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

/// The samples of a tile. Their keys from all frames should stay in the first cache.
template <class K>
constexpr std::size_t kTile = 2 * kAlignment / sizeof(K);

/// 16-bit keys fill twice the lanes, and serve integers while a count fits them.
template <class K, class T>
K frame_key(T value) {
  return sizeof(K) == 2 ? static_cast<K>(static_cast<int>(value) - 32768) : static_cast<K>(to_key(value));
}

template <class T, class K>
double frame_value(K key) {
  return sizeof(K) == 2 ? static_cast<double>(key) + 32768 : static_cast<double>(from_key<T>(key));
}

/// For one vector of columns of `keys`, the two middles of the keys up to `last_number`, and how many those are.
template <class K>
void select_middles(const K* keys, std::size_t frames, K last_number, K* lower, K* upper, K* counts) {
  const hn::CappedTag<K, kTile<K>> d;
  using V = hn::Vec<decltype(d)>;
  const auto key_at = [&](std::size_t frame) HWY_ATTR { return hn::Load(d, keys + frame * kTile<K>); };
  const auto count_up_to = [&](V bound) HWY_ATTR {
    const V one = hn::Set(d, 1);
    V even = hn::Set(d, static_cast<K>(frames));
    V odd = hn::Zero(d);
    const auto less_one_above = [&](V count, std::size_t frame) HWY_ATTR {
      return hn::IfThenElse(hn::Gt(key_at(frame), bound), hn::Sub(count, one), count);
    };
#pragma GCC unroll 2
    for (std::size_t frame = 0; frame + 1 < frames; frame += 2) {
      even = less_one_above(even, frame);
      odd = less_one_above(odd, frame + 1);
    }
    return hn::Add(even, frames % 2 == 1 ? less_one_above(odd, frames - 1) : odd);
  };
  V low = key_at(0);
  V high = low;
  for (std::size_t frame = 1; frame < frames; ++frame) {
    low = hn::Min(low, key_at(frame));
    high = hn::Max(high, key_at(frame));
  }
  const V top = high;
  const V present = count_up_to(hn::Set(d, last_number));
  const V lower_rank = hn::ShiftRight<1>(hn::Sub(present, hn::Set(d, 1)));
  while (!hn::AllTrue(d, hn::Eq(low, high))) {
    const V middle = hn::Add(hn::And(low, high), hn::ShiftRight<1>(hn::Xor(low, high)));
    const auto enough = hn::Gt(count_up_to(middle), lower_rank);
    low = hn::IfThenElse(enough, low, hn::Add(hn::Min(middle, hn::Set(d, hwy::LimitsMax<K>() - 1)), hn::Set(d, 1)));
    high = hn::IfThenElse(enough, middle, high);
  }
  V next = top;
  for (std::size_t frame = 0; frame < frames; ++frame) {
    next = hn::Min(next, hn::IfThenElse(hn::Gt(key_at(frame), low), key_at(frame), top));
  }
  hn::Store(low, d, lower);
  hn::Store(hn::IfThenElse(hn::Gt(count_up_to(low), hn::ShiftRight<1>(present)), low, next), d, upper);
  hn::Store(present, d, counts);
}

template <class K, class T, class Out>
void medians_by_keys(std::span<const T> samples, std::span<Out> out) {
  const std::size_t frames = samples.size() / out.size();
  Buffer<K> keys((frames + 3) * kTile<K>, 0);
  K* const lower = &keys[frames * kTile<K>];
  K* const upper = lower + kTile<K>;
  K* const counts = upper + kTile<K>;
  const K last_number = frame_key<K>(from_key<T>(kLastNumber<T>));
  for (std::size_t first = 0; first < out.size(); first += kTile<K>) {
    const std::size_t width = std::min(kTile<K>, out.size() - first);
    for (std::size_t frame = 0; frame < frames; ++frame) {
      const T* __restrict from = &samples[frame * out.size() + first];
      K* __restrict to = &keys[frame * kTile<K>];
      if (width == kTile<K>) {
        for (std::size_t i = 0; i < kTile<K>; ++i) to[i] = frame_key<K>(from[i]);
      } else {
        std::transform(from, from + width, to, frame_key<K, T>);
      }
    }
    for (std::size_t i = 0; i < width; i += hn::MaxLanes(hn::CappedTag<K, kTile<K>>())) {
      select_middles(&keys[i], frames, last_number, lower + i, upper + i, counts + i);
    }
    for (std::size_t i = 0; i < width; ++i) {
      const double a = frame_value<T>(lower[i]);
      const double b = frame_value<T>(upper[i]);
      out[first + i] = static_cast<Out>(std::is_integral_v<T> ? (a + b) / 2
                                        : counts[i] == 0      ? NAN
                                        : a == b              ? a
                                                              : a / 2 + b / 2);
    }
  }
}

template <class T, class Out>
void frame_medians(std::span<const T> samples, std::span<Out> out) {
  if constexpr (std::is_integral_v<T>) {
    if (samples.size() / out.size() <= INT16_MAX) return medians_by_keys<std::int16_t>(samples, out);
  }
  medians_by_keys<Key<T>>(samples, out);
}

template <class T, class Out>
void frame_means(std::span<const T> samples, std::span<Out> out) {
  Buffer<double> sums(out.size(), 0);
  Buffer<double> counts(out.size(), 0);
  for (std::size_t first = 0; first < samples.size(); first += out.size()) {
    for (std::size_t i = 0; i < out.size(); ++i) {
      const double value = samples[first + i];
      sums[i] += std::isnan(value) ? 0 : value;
      counts[i] += std::isnan(value) ? 0 : 1;
    }
  }
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = static_cast<Out>(counts[i] == 0 ? NAN : sums[i] / counts[i]);
}

}  // namespace
}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {
using namespace rank;

template <class T, class Out>
void median_of_frames(std::span<const T> frames, std::span<Out> out) {
  if (!out.empty()) SIGMILL_DISPATCH(frame_medians<T, Out>)(frames, out);
}

template <class T, class Out>
void mean_of_frames(std::span<const T> frames, std::span<Out> out) {
  if (!out.empty()) SIGMILL_DISPATCH(frame_means<T, Out>)(frames, out);
}

#define SIGMILL_INSTANTIATE_FRAMES_TO(T, Out)                         \
  template void median_of_frames(std::span<const T>, std::span<Out>); \
  template void mean_of_frames(std::span<const T>, std::span<Out>);
#define SIGMILL_INSTANTIATE_FRAMES(T) SIGMILL_INSTANTIATE_FRAMES_TO(T, float) SIGMILL_INSTANTIATE_FRAMES_TO(T, double)
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_FRAMES)

}  // namespace sigmill
#endif
