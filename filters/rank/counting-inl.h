// Selection among a few keys, by counting: the key of rank r is the largest that has at most r keys below it. That is
// n² comparisons, but they fill every lane and never branch, which beats partitioning up to a few vectors of keys.
#if defined(SIGMILL_RANK_COUNTING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_RANK_COUNTING_INL_H
#undef SIGMILL_RANK_COUNTING_INL_H
#else
#define SIGMILL_RANK_COUNTING_INL_H
#endif

#include <hwy/highway.h>

#include "filters/rank/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class K>
using Keys = hn::CappedTag<K, kKeySlack>;

template <class K>
inline constexpr std::size_t kLanes = hn::MaxLanes(Keys<K>());

/// Two keys, of which `low` is not above `high`.
template <class K>
struct Bracket {
  K low;
  K high;
};

/// Adds one to the lanes of `counts` that `mask` picks.
template <class D>
HWY_INLINE hn::Vec<D> tally(D d, hn::Vec<D> counts, hn::Mask<D> mask) {
#if HWY_TARGET == HWY_AVX3
  return hn::IfThenElse(mask, hn::Add(counts, hn::Set(d, 1)), counts);
#else
  return hn::Sub(counts, hn::VecFromMask(d, mask));
#endif
}

/// The keys of two ranks at once, which cost no more than one.
template <class K>
HWY_INLINE Bracket<K> select_by_counting(const K* keys, std::size_t count, std::size_t low_rank,
                                         std::size_t high_rank) {
  const Keys<K> d;
  const auto lowest = hn::Set(d, std::numeric_limits<K>::min());
  auto low = lowest;
  auto high = lowest;
  for (std::size_t i = 0; i < count; i += kLanes<K>) {
    const auto candidates = hn::IfThenElse(hn::FirstN(d, count - i), hn::LoadU(d, keys + i), lowest);
    auto below = hn::Zero(d);
    auto below_odd = hn::Zero(d);  // A second sum halves the chain of dependent additions.
    for (std::size_t j = 0; j + 1 < count; j += 2) {
      below = tally(d, below, hn::Lt(hn::Set(d, keys[j]), candidates));
      below_odd = tally(d, below_odd, hn::Lt(hn::Set(d, keys[j + 1]), candidates));
    }
    if (count % 2 != 0) below = tally(d, below, hn::Lt(hn::Set(d, keys[count - 1]), candidates));
    below = hn::Add(below, below_odd);
    low = hn::IfThenElse(hn::Gt(below, hn::Set(d, static_cast<K>(low_rank))), low, hn::Max(low, candidates));
    high = hn::IfThenElse(hn::Gt(below, hn::Set(d, static_cast<K>(high_rank))), high, hn::Max(high, candidates));
  }
  return {hn::GetLane(hn::MaxOfLanes(d, low)), hn::GetLane(hn::MaxOfLanes(d, high))};
}

/// The same with a window in each lane. Each pair of keys is compared once: of two equal ones, the earlier counts as
/// the smaller, so exactly one key has the wanted rank.
template <class K>
void select_across(const K* keys, std::span<const std::size_t> offsets, std::size_t rank, std::span<K> out) {
  const Keys<K> d;
  const std::size_t area = offsets.size();
  HWY_ALIGN K window[kMaxAcross][kLanes<K>];
  HWY_ALIGN K earlier_above[kMaxAcross][kLanes<K>];
  for (std::size_t x = 0; x < out.size(); x += kLanes<K>) {
    for (std::size_t i = 0; i < area; ++i) {
      hn::Store(hn::LoadU(d, keys + x + offsets[i]), d, window[i]);
      hn::Store(hn::Zero(d), d, earlier_above[i]);
    }
    auto result = hn::Zero(d);
    for (std::size_t i = 0; i < area; ++i) {
      const auto candidates = hn::Load(d, window[i]);
      auto below = hn::Sub(hn::Set(d, static_cast<K>(i)), hn::Load(d, earlier_above[i]));
      for (std::size_t j = i + 1; j < area; ++j) {
        const auto smaller = hn::Lt(hn::Load(d, window[j]), candidates);
        below = tally(d, below, smaller);
        hn::Store(tally(d, hn::Load(d, earlier_above[j]), smaller), d, earlier_above[j]);
      }
      result = hn::IfThenElse(hn::Eq(below, hn::Set(d, static_cast<K>(rank))), candidates, result);
    }
    hn::StoreU(result, d, out.data() + x);
  }
}

}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
