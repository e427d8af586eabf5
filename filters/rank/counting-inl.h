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

/// Raises `best` to the candidates that have at most `rank` keys below them.
template <class V>
HWY_INLINE V largest_within(V best, V candidates, V below, V rank) {
  return hn::IfThenElse(hn::Gt(below, rank), best, hn::Max(best, candidates));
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
    low = largest_within(low, candidates, below, hn::Set(d, static_cast<K>(low_rank)));
    high = largest_within(high, candidates, below, hn::Set(d, static_cast<K>(high_rank)));
  }
  return {hn::GetLane(hn::MaxOfLanes(d, low)), hn::GetLane(hn::MaxOfLanes(d, high))};
}

/// Tries kCount keys of each lane's window at once, from `first` on, so that their sums overlap.
template <std::size_t kCount, class D, class Row>
HWY_INLINE hn::Vec<D> try_candidates(D d, const Row* window, std::size_t area, std::size_t first, hn::Vec<D> rank,
                                     hn::Vec<D> best) {
  hn::Vec<D> below[kCount];
  for (auto& sum : below) sum = hn::Zero(d);
  for (std::size_t j = 0; j < area; ++j) {
    for (std::size_t c = 0; c < kCount; ++c) {
      below[c] = tally(d, below[c], hn::Lt(hn::Load(d, window[j]), hn::Load(d, window[first + c])));
    }
  }
  for (std::size_t c = 0; c < kCount; ++c) best = largest_within(best, hn::Load(d, window[first + c]), below[c], rank);
  return best;
}

/// Selection by counting with a window in each lane.
template <class K>
void select_across(const K* keys, std::span<const std::size_t> offsets, std::size_t rank, std::span<K> out) {
  constexpr std::size_t kGroup = 4;
  const Keys<K> d;
  const std::size_t area = offsets.size();
  const auto wanted = hn::Set(d, static_cast<K>(rank));
  HWY_ALIGN K window[kMaxAcross][kLanes<K>];
  for (std::size_t x = 0; x < out.size(); x += kLanes<K>) {
    for (std::size_t i = 0; i < area; ++i) hn::Store(hn::LoadU(d, keys + x + offsets[i]), d, window[i]);
    auto best = hn::Set(d, std::numeric_limits<K>::min());
    std::size_t i = 0;
    for (; i + kGroup <= area; i += kGroup) best = try_candidates<kGroup>(d, window, area, i, wanted, best);
    for (; i < area; ++i) best = try_candidates<1>(d, window, area, i, wanted, best);
    hn::StoreU(best, d, out.data() + x);
  }
}

}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
