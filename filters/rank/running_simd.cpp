// Short running medians without branches. The shortest go through a sorting network, with neighbouring windows in
// neighbouring lanes. For the rest, each lane takes its own segment of the signal and keeps that window sorted: a step
// removes one value and inserts one, at four operations for each place in the window.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "filters/rank/order.h"
#include "filters/rank/running_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/rank/running_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Samples = hn::CappedTag<T, kAlignment / sizeof(T)>;

template <class T>
constexpr std::size_t kSampleLanes = hn::MaxLanes(Samples<T>());

/// A network is so quick that it waits for memory, since CPUs stop fetching ahead at the end of each page.
HWY_INLINE void prefetch_next_page(const void* samples) {
  constexpr std::size_t kAheadBytes = 2048;
  __builtin_prefetch(static_cast<const char*>(samples) + kAheadBytes);
}

/// Among kWidth / 2 + 2 of the values, neither the least nor the greatest can be the median of all. So each round takes
/// in one more value and drops both extremes (Paeth 1990).
template <class T, std::size_t kWidth>
void median_by_network(const T* in, std::size_t step, std::span<T> out) {
  constexpr std::size_t kLast = kWidth / 2 + 1;
  const Samples<T> d;
  for (std::size_t next = 0; next < out.size(); next += kSampleLanes<T>) {
    const std::size_t x = std::min(next, out.size() - kSampleLanes<T>);
    prefetch_next_page(in + x);
    prefetch_next_page(&out[x]);
    hn::Vec<Samples<T>> held[kLast];
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kLast; ++i) held[i] = hn::LoadU(d, in + x + i * step);
#pragma GCC unroll 8
    for (std::size_t first = 0; first + 1 < kLast; ++first) {
      auto low = hn::LoadU(d, in + x + (kLast + first) * step);
      auto high = hn::Max(low, held[first]);
      low = hn::Min(low, held[first]);
#pragma GCC unroll 8
      for (std::size_t i = first + 1; i < kLast; ++i) {
        const auto value = held[i];
        held[i] = hn::Max(low, hn::Min(value, high));
        low = hn::Min(low, value);
        high = hn::Max(high, value);
      }
    }
    hn::StoreU(held[kLast - 1], d, &out[x]);
  }
}

template <class T>
typename RunningKernels<T>::Network median_network(std::size_t width) {
  if (width == 3) return median_by_network<T, 3>;
  if (width == 5) return median_by_network<T, 5>;
  if (width == 7) return median_by_network<T, 7>;
  return width == 9 ? median_by_network<T, 9> : nullptr;
}

template <class T>
constexpr T kTop = std::is_floating_point_v<T> ? std::numeric_limits<T>::infinity() : std::numeric_limits<T>::max();

/// In each lane of `count` sorted vectors, puts `entering` in and takes `leaving` out.
template <class T, class V>
HWY_INLINE void replace_sorted(T* sorted, std::size_t count, V leaving, V entering) {
  const Samples<T> d;
  T* const last = sorted + (count - 1) * kSampleLanes<T>;
  V here = hn::Load(d, sorted);
  V kept_before = hn::Min(here, entering);  // Any value that is no larger than the new least will do.
#pragma GCC unroll 2
  for (T* place = sorted; place != last; place += kSampleLanes<T>) {
    const V next = hn::Load(d, place + kSampleLanes<T>);
    const V kept = hn::IfThenElse(hn::Lt(here, leaving), here, next);
    hn::Store(hn::Max(kept_before, hn::Min(kept, entering)), d, place);
    kept_before = kept;
    here = next;
  }
  hn::Store(hn::Max(kept_before, entering), d, last);
}

template <class T>
void slide(const T* in, std::size_t width, std::size_t rank, std::span<T> out, T* scratch) {
  constexpr std::size_t kLanes = kSampleLanes<T>;
  const Samples<T> d;
  const std::size_t segment = divide_up(out.size(), kLanes);
  const auto start_of = [&](std::size_t lane) { return std::min(lane * segment, out.size() - segment); };
  T* const sorted = scratch;
  T* const steps = scratch + width * kLanes;  // A vector for each step. Results replace the samples that have left.
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const T* from = in + start_of(lane);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < segment + width - 1; ++i) steps[i * kLanes + lane] = from[i];
  }

  std::fill_n(sorted, width * kLanes, kTop<T>);
  auto leaving = hn::Set(d, kTop<T>);
  for (std::size_t i = 0; i + 1 < width; ++i) replace_sorted(sorted, i + 1, leaving, hn::Load(d, steps + i * kLanes));
  for (std::size_t i = 0; i < segment; ++i) {
    replace_sorted(sorted, width, leaving, hn::Load(d, steps + (i + width - 1) * kLanes));
    leaving = hn::Load(d, steps + i * kLanes);
    hn::Store(hn::Load(d, sorted + rank * kLanes), d, steps + i * kLanes);
  }

  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    T* to = &out[start_of(lane)];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < segment; ++i) to[i] = steps[i * kLanes + lane];
  }
}

template <class T>
Oddities find_oddities(std::span<const T> samples) {
  Oddities found;
  if constexpr (std::is_floating_point_v<T>) {
    const Samples<T> d;
    const hn::RebindToSigned<Samples<T>> bits;
    auto nans = hn::FirstN(d, 0);
    auto minus_zeros = hn::FirstN(bits, 0);
    std::size_t i = 0;
    for (; i + kSampleLanes<T> <= samples.size(); i += kSampleLanes<T>) {
      const auto values = hn::LoadU(d, &samples[i]);
      nans = hn::Or(nans, hn::IsNaN(values));
      minus_zeros = hn::Or(minus_zeros, hn::Eq(hn::BitCast(bits, values), hn::SignBit(bits)));
    }
    found = {!hn::AllFalse(d, nans), !hn::AllFalse(bits, minus_zeros)};
    for (const T sample : samples.subspan(i)) {
      found.nan |= std::isnan(sample);
      found.minus_zero |= sample == 0 && std::signbit(sample);
    }
  }
  return found;
}

template <class T>
constexpr RunningKernels<T> kRunningKernels = {median_network<T>, slide<T>, find_oddities<T>, kSampleLanes<T>};

}  // namespace
}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::rank {

template <class T>
RunningKernels<T> running_kernels() {
  return *SIGMILL_DISPATCH(kRunningKernels<T>);
}

#define SIGMILL_INSTANTIATE_RUNNING_KERNELS(T) template RunningKernels<T> running_kernels();
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_RUNNING_KERNELS)

}  // namespace sigmill::rank
#endif
