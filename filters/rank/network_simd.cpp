// Runs networks on vectors. The smallest medians are unrolled, so that their slots are registers; any other network is
// interpreted, at about a cycle for each vector minimum or maximum. Floats are compared as integers that sort as they
// do, since a float minimum cannot tell −0 from +0.
#include <array>
#include <utility>

#include "filters/rank/network_kernels.h"
#include "filters/rank/order.h"
#include "filters/rank/unrolled_network.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/rank/network_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Lane = std::conditional_t<std::is_floating_point_v<T>, Key<T>, T>;
template <class T>
using LaneTag = hn::ScalableTag<Lane<T>>;
template <class T>
using Lanes = hn::Vec<LaneTag<T>>;

/// As mirror_negatives(), for floats.
template <class T>
HWY_INLINE Lanes<T> mirrored(Lanes<T> bits) {
  if constexpr (std::is_floating_point_v<T>) {
    return hn::IfNegativeThenElse(bits, hn::Xor(bits, hn::Set(LaneTag<T>(), kHighestKey<T>)), bits);
  } else {
    return bits;
  }
}

/// With kWatch, a NaN sets bits in `nans`.
template <bool kWatch, class T>
HWY_INLINE Lanes<T> load_bits(const T* from, [[maybe_unused]] Lanes<T>& nans) {
  const hn::ScalableTag<T> d;
  auto samples = hn::LoadU(d, from);
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  asm("" : "+v"(samples.raw));  // Else g++ loads it again for each use, and most loads straddle two lines.
#endif
  if constexpr (kWatch && std::is_floating_point_v<T>) {
    nans = hn::Or(nans, hn::BitCast(LaneTag<T>(), hn::VecFromMask(d, hn::IsNaN(samples))));
  }
  return hn::BitCast(LaneTag<T>(), samples);
}

template <class T>
HWY_INLINE void store_bits(Lanes<T> bits, T* to) {
  const hn::ScalableTag<T> d;
  hn::StoreU(hn::BitCast(d, bits), d, to);
}

template <class T>
HWY_INLINE bool none_set(Lanes<T> nans) {
  return hn::AllTrue(LaneTag<T>(), hn::Eq(nans, hn::Zero(LaneTag<T>())));
}

/// Asks for memory that need not exist, into the second level of cache.
template <std::size_t kBytes>
HWY_INLINE void prefetch(const void* start) {
  constexpr std::size_t kLineBytes = 64;
  SIGMILL_UNROLL
  for (std::size_t i = 0; i < kBytes; i += kLineBytes) __builtin_prefetch(static_cast<const char*>(start) + i, 0, 2);
}

template <bool kLow, bool kHigh, class L>
HWY_INLINE void compare_slots(NetworkStep step, L* slots) {
  constexpr std::size_t kSlot = kSlotBytes / sizeof(L);
  const hn::ScalableTag<L> d;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < kSlot; i += hn::MaxLanes(d)) {
    const auto a = hn::Load(d, slots + step.a * kSlot + i);
    const auto b = hn::Load(d, slots + step.b * kSlot + i);
    if constexpr (kLow) hn::Store(hn::Min(a, b), d, slots + step.low * kSlot + i);
    if constexpr (kHigh) hn::Store(hn::Max(a, b), d, slots + step.high * kSlot + i);
  }
}

template <class T>
bool interpret(const Network& network, const NetworkRows<T>& shared_rows, T* scratch) {
  constexpr std::size_t kSlot = kSlotBytes / sizeof(T);
  const LaneTag<T> d;
  const NetworkRows<T> rows = shared_rows;  // A copy, which no store can change.
  auto* slots = reinterpret_cast<Lane<T>*>(scratch);
  for (std::size_t x = 0; x < rows.count; x += kSlot) {
    Lanes<T> nans = hn::Zero(d);
    for (const NetworkStep& step : network.steps) {
      if (HWY_LIKELY(step.kind == StepKind::exchange)) {
        compare_slots<true, true>(step, slots);
      } else if (step.kind == StepKind::min) {
        compare_slots<true, false>(step, slots);
      } else if (step.kind == StepKind::max) {
        compare_slots<false, true>(step, slots);
      } else if (step.kind == StepKind::load) {
        const T* from = rows.in[step.a] + x + step.b * rows.step;
        Lane<T>* to = slots + step.low * kSlot;
        prefetch<kSlotBytes>(from + kSlot);  // The CPU does not follow so many rows by itself.
        for (std::size_t i = 0; i < kSlot; i += hn::MaxLanes(d))
          hn::Store(mirrored<T>(load_bits<true>(from + i, nans)), d, to + i);
      } else {
        const Lane<T>* from = slots + step.a * kSlot;
        T* to = rows.out[step.b] + x;
        prefetch<kSlotBytes>(to + kSlot);
        for (std::size_t i = 0; i < kSlot; i += hn::MaxLanes(d)) store_bits(mirrored<T>(hn::Load(d, from + i)), to + i);
        if (step.b + std::size_t{1} == rows.height) break;
      }
    }
    if (!none_set<T>(nans)) return false;
  }
  return true;
}

/// One column of vectors under an unrolled network.
template <class T, class Unrolled>
struct Registers {
  const T* in[Unrolled::kResults + Unrolled::kSide - 1];
  T* out[Unrolled::kResults];
  std::size_t step;
  Lanes<T> nans;
  Lanes<T> signs;  ///< All the unmirrored results, ORed.
  Lanes<T> slots[Unrolled::kSlots];

  template <bool kMirrors, std::size_t kIndex>
  HWY_INLINE void run(std::size_t x) {
    constexpr NetworkStep kStep = Unrolled::kSteps[kIndex];
    if constexpr (kStep.kind == StepKind::load) {
      constexpr bool kMiddle = kStep.b == Unrolled::kSide / 2;
      const Lanes<T> bits = load_bits<kMiddle>(in[kStep.a] + (x + kStep.b * step), nans);
      slots[kStep.low] = kMirrors ? mirrored<T>(bits) : bits;
    } else if constexpr (kStep.kind == StepKind::store) {
      store_bits(kMirrors ? mirrored<T>(slots[kStep.a]) : slots[kStep.a], out[kStep.b] + x);
      if constexpr (!kMirrors) signs = hn::Or(signs, slots[kStep.a]);
    } else {
      const Lanes<T> a = slots[kStep.a];
      const Lanes<T> b = slots[kStep.b];
      if constexpr (kStep.kind != StepKind::max) slots[kStep.low] = hn::Min(a, b);
      if constexpr (kStep.kind != StepKind::min) slots[kStep.high] = hn::Max(a, b);
    }
  }

  template <bool kMirrors, std::size_t... kIndex>
  HWY_INLINE void run_all(std::size_t x, std::index_sequence<kIndex...> /*steps*/) {
    // A list, since clang limits the length of a fold.
    [[maybe_unused]] const bool in_order[] = {(run<kMirrors, kIndex>(x), true)...};
  }
};

/// After a negative result, this many vectors are mirrored without a try.
constexpr std::size_t kMirroredRun = 16;

/// The last group of rows overlaps the one before it.
///
/// Mirroring floats costs about as much as the smallest network. Without it the negative ones are out of order, but
/// still below the rest, so a result that is not negative is right.
template <class T, class Unrolled>
bool run_unrolled(const NetworkRows<T>& rows) {
  const LaneTag<T> d;
  const std::size_t count = rows.count;
  for (std::size_t next = 0; next < rows.height; next += Unrolled::kResults) {
    const std::size_t y = std::min(next, rows.height - Unrolled::kResults);
    Registers<T, Unrolled> registers;
    SIGMILL_UNROLL
    for (std::size_t row = 0; row < Unrolled::kResults + Unrolled::kSide - 1; ++row)
      registers.in[row] = rows.in[y + row];
    SIGMILL_UNROLL
    for (std::size_t row = 0; row < Unrolled::kResults; ++row) registers.out[row] = rows.out[y + row];
    registers.step = rows.step;
    registers.nans = hn::Zero(d);
    std::size_t mirrored_until = 0;
    for (std::size_t x = 0; x < count; x += hn::MaxLanes(d)) {
      // The next group's rows most likely follow these, and memory is fastest when read in order.
      constexpr std::size_t kBytes = Unrolled::kResults * sizeof(Lanes<T>);
      prefetch<kBytes>(registers.in[Unrolled::kResults + Unrolled::kSide - 2] + count + x * Unrolled::kResults);
      prefetch<kBytes>(registers.out[Unrolled::kResults - 1] + count + x * Unrolled::kResults);
      constexpr std::make_index_sequence<Unrolled::kSteps.size()> kAllSteps;
      if constexpr (std::is_floating_point_v<T> && Unrolled::kSide == 3) {
        if (x >= mirrored_until) {
          registers.signs = hn::Zero(d);
          registers.template run_all<false>(x, kAllSteps);
          if (hn::AllFalse(d, hn::Lt(registers.signs, hn::Zero(d)))) continue;
          mirrored_until = x + kMirroredRun * hn::MaxLanes(d);
        }
      }
      registers.template run_all<true>(x, kAllSteps);
    }
    if (!none_set<T>(registers.nans)) return false;
  }
  return true;
}

template <class T>
NetworkKernels<T> kernels_for([[maybe_unused]] std::size_t median_side) {
  constexpr std::size_t kLanes = hn::MaxLanes(LaneTag<T>());
  if constexpr (kLanes > 1) {
    if (median_side == 3) return {interpret<T>, run_unrolled<T, Median3>, Median3::kResults, kLanes};
  }
  if constexpr (kLanes > 1 && sizeof(T) < 8) {
    if (median_side == 5) return {interpret<T>, run_unrolled<T, Median5>, Median5::kResults, kLanes};
  }
  return {.interpret = interpret<T>, .lanes = kLanes};
}

}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::rank {

template <class T>
NetworkKernels<T> network_kernels(std::size_t median_side) {
  return SIGMILL_DISPATCH(kernels_for<T>)(median_side);
}

#define SIGMILL_INSTANTIATE_NETWORK_KERNELS(T) template NetworkKernels<T> network_kernels<T>(std::size_t);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_NETWORK_KERNELS)

}  // namespace sigmill::rank
#endif
