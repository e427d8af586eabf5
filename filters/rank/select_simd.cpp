// Selection by partitioning. A round takes two pivots from a sample (pivot_sample.h) and partitions three ways around
// each: one pass counts the keys below, at and above them, and a second keeps only the part that holds the rank. Once
// the range stops shrinking geometrically, pivots are medians of medians (Blum, Floyd, Pratt, Rivest and Tarjan 1973),
// which discard 30% a round whatever the data. So the worst case is linear. A long input is usually read once,
// since its first pass keeps the middle part as it counts.
#include <algorithm>
#include <array>

#include "filters/rank/kernels.h"
#include "filters/rank/pivot_sample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/rank/select_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/rank/counting-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {

/// Up to this many keys are ranked by counting. Chosen with the select benchmarks of tests/bench/rank_bench.cpp.
template <class K>
constexpr std::size_t kFewKeys = std::max<std::size_t>(16, 3 * kLanes<K>);

/// to_key() of a vector of values.
template <class T>
HWY_INLINE auto load_keys(const T* values) {
  const Keys<Key<T>> d;
  const auto loaded = hn::LoadU(hn::Rebind<T, decltype(d)>(), values);
  if constexpr (std::is_floating_point_v<T>) {
    const auto bits = hn::BitCast(d, loaded);
    const auto ordered = hn::Xor(bits, hn::And(hn::BroadcastSignBit(bits), hn::Set(d, kHighestKey<T>)));
    return hn::Sub(ordered, hn::Set(d, kNansPerSign<T>));
  } else if constexpr (std::is_same_v<T, Key<T>>) {
    return loaded;
  } else {
    return hn::PromoteTo(d, loaded);
  }
}

/// The lanes of the vector that ends with the last of `count` values which no whole vector before it has covered.
template <class D>
HWY_INLINE auto tail_lanes(D d, std::size_t count) {
  return hn::Not(hn::FirstN(d, hn::Lanes(d) - count % hn::Lanes(d)));
}

/// For each set of lanes, as a bit mask, the 32-bit words that make up those lanes.
template <class K>
constexpr auto kPackingOrders = [] {
  constexpr std::size_t kWords = sizeof(K) / 4;
  std::array<std::array<std::uint8_t, kLanes<K> * kWords>, std::size_t{1} << kLanes<K>> orders{};
  for (std::size_t mask = 0; mask < orders.size(); ++mask) {
    std::size_t packed = 0;
    for (std::uint8_t word = 0; word < kLanes<K> * kWords; ++word) {
      if ((mask >> (word / kWords) & 1) != 0) orders[mask][packed++] = word;
    }
  }
  return orders;
}();

/// Writes a whole vector that starts with the chosen lanes, and counts those. Lanes are packed in a register, since
/// some CPUs are very slow at packing straight to memory. Where Highway 1.0 packs by table, g++ copies that table to
/// the stack on every call, so we bring our own.
template <class K, class D = Keys<K>>
HWY_INLINE std::size_t store_chosen(hn::Vec<D> keys, hn::Mask<D> chosen, K* out) {
  const D d;
  if constexpr (kLanes<K> == 1 || kLanes<K> > 8) {
    hn::StoreU(hn::Compress(keys, chosen), d, out);
  } else {
    const hn::Repartition<std::int32_t, D> words;
    std::uint8_t mask[8] = {};
    hn::StoreMaskBits(d, chosen, mask);
    const auto order = hn::LoadU(hn::Rebind<std::uint8_t, decltype(words)>(), kPackingOrders<K>[mask[0]].data());
    const auto indices = hn::IndicesFromVec(words, hn::PromoteTo(words, order));
    hn::StoreU(hn::BitCast(d, hn::TableLookupLanes(hn::BitCast(words, keys), indices)), d, out);
  }
  return hn::CountTrue(d, chosen);
}

/// Where the keys equal to each pivot would start and end if all were sorted.
struct Partition {
  std::size_t low_begin, low_end, high_begin, high_end;
};

/// With kKeepBetween, it also copies the keys that lie strictly between the pivots to `between`.
template <bool kKeepBetween, class T>
HWY_INLINE Partition count_parts(std::span<const T> values, Bracket<Key<T>> pivots, Key<T>* between) {
  using K = Key<T>;
  constexpr std::size_t kBlock = std::size_t{1} << 30;  // So that counts fit their lanes.
  const Keys<K> d;
  const auto low = hn::Set(d, pivots.low);
  const auto high = hn::Set(d, pivots.high);
  const std::size_t count = values.size();
  Partition parts = {0, count, 0, count};
  for (std::size_t begin = 0; begin < count; begin += kBlock) {
    const std::size_t end = std::min(count, begin + kBlock);
    auto below_low = hn::Zero(d);
    auto above_low = below_low;
    auto below_high = below_low;
    auto above_high = below_low;
    std::size_t i = begin;
    for (; i + kLanes<K> <= end; i += kLanes<K>) {
      const auto keys = load_keys(&values[i]);
      below_low = tally(d, below_low, hn::Lt(keys, low));
      above_low = tally(d, above_low, hn::Gt(keys, low));
      below_high = tally(d, below_high, hn::Lt(keys, high));
      above_high = tally(d, above_high, hn::Gt(keys, high));
      if constexpr (kKeepBetween)
        between += store_chosen(keys, hn::And(hn::Gt(keys, low), hn::Lt(keys, high)), between);
    }
    if (i < end) {
      const auto keys = load_keys(&values[end - kLanes<K>]);
      const auto fresh = tail_lanes(d, end);
      below_low = tally(d, below_low, hn::And(fresh, hn::Lt(keys, low)));
      above_low = tally(d, above_low, hn::And(fresh, hn::Gt(keys, low)));
      below_high = tally(d, below_high, hn::And(fresh, hn::Lt(keys, high)));
      above_high = tally(d, above_high, hn::And(fresh, hn::Gt(keys, high)));
      if constexpr (kKeepBetween)
        store_chosen(keys, hn::And(fresh, hn::And(hn::Gt(keys, low), hn::Lt(keys, high))), between);
    }
    parts.low_begin += hn::GetLane(hn::SumOfLanes(d, below_low));
    parts.low_end -= hn::GetLane(hn::SumOfLanes(d, above_low));
    parts.high_begin += hn::GetLane(hn::SumOfLanes(d, below_high));
    parts.high_end -= hn::GetLane(hn::SumOfLanes(d, above_high));
  }
  return parts;
}

/// Keeps their order, and works in place too.
template <class T>
std::size_t keep(std::span<const T> values, Key<T> first, Key<T> last, Key<T>* out) {
  using K = Key<T>;
  const Keys<K> d;
  const auto floor = hn::Set(d, first);
  const auto ceiling = hn::Set(d, last);
  std::size_t kept = 0;
  std::size_t i = 0;
  for (; i + kLanes<K> <= values.size(); i += kLanes<K>) {
    const auto keys = load_keys(&values[i]);
    const auto inside = hn::Not(hn::Or(hn::Lt(keys, floor), hn::Gt(keys, ceiling)));
    kept += store_chosen(keys, inside, out + kept);
  }
  if (i == values.size()) return kept;
  const auto keys = load_keys(&values[values.size() - kLanes<K>]);
  const auto inside = hn::AndNot(hn::Or(hn::Lt(keys, floor), hn::Gt(keys, ceiling)), tail_lanes(d, values.size()));
  return kept + store_chosen(keys, inside, out + kept);
}

/// One selection under way. The keys that are left lie at the start of the scratch, and pivots are found behind them.
template <class K>
class Selection {
 public:
  Selection(std::size_t rank, K* scratch, SelectionWork& work) : rank_(rank), left_(scratch), work_(work) {}

  template <class T>
  K run(std::span<const T> values) {
    count_ = values.size();
    if (count_ <= kFewKeys<K>) {
      std::ranges::transform(values, left_, [](T value) { return to_key(value); });
    } else if (narrow(values, sampled_pivots(values), count_ >= PivotSample::kFewestSurelyBracketed)) {
      return found_;
    }
    // The range must shrink by a third a round on average, with one round's grace.
    for (std::size_t allowed = values.size(); count_ > kFewKeys<K>; allowed -= allowed / 3) {
      if (count_ > allowed) {
        ++work_.fallbacks;
        return run_guaranteed(count_);
      }
      if (narrow(left(), sampled_pivots(left()))) return found_;
    }
    return finish();
  }

 private:
  /// Selects among the first `count` keys of the scratch by median of medians alone.
  K run_guaranteed(std::size_t count) {
    for (count_ = count; count_ > kFewKeys<K>;) {
      const K pivot = median_of_medians();
      if (narrow(left(), {pivot, pivot})) return found_;
    }
    return finish();
  }

  /// One round. Returns whether the rank fell on a pivot, which is then in found_. To `bet` on the part between the
  /// pivots saves the second pass if the rank is there, and needs values that lie outside the scratch.
  template <class T>
  bool narrow(std::span<const T> values, Bracket<K> pivots, bool bet = false) {
    const Partition parts = bet ? count_parts<true>(values, pivots, left_) : count_parts<false>(values, pivots, left_);
    work_.visited += values.size();
    Bracket<K> kept = {std::numeric_limits<K>::min(), kHighestKey<K>};
    if (rank_ < parts.low_begin) {
      kept.high = pivots.low - 1;
    } else if (rank_ >= parts.high_end) {
      kept.low = pivots.high + 1;
      rank_ -= parts.high_end;
    } else if (rank_ >= parts.low_end && rank_ < parts.high_begin) {
      kept = {pivots.low + 1, pivots.high - 1};
      rank_ -= parts.low_end;
      count_ = parts.high_begin - parts.low_end;
      if (bet) return false;
    } else {
      found_ = rank_ < parts.low_end ? pivots.low : pivots.high;
      return true;
    }
    count_ = keep(values, kept.low, kept.high, left_);
    work_.visited += values.size();
    return false;
  }

  K finish() {
    work_.visited += count_;
    return select_by_counting(left_, count_, rank_, rank_).low;
  }

  template <class T>
  Bracket<K> sampled_pivots(std::span<const T> values) {
    const PivotSample sample(values.size(), rank_);
    const bool few = sample.size() <= PivotSample::kLargestFixed;
    std::array<K, PivotSample::kLargestFixed> few_keys;
    K* keys = few ? few_keys.data() : spare();
    for (std::size_t i = 0; i < sample.size(); ++i) keys[i] = to_key(values[sample.position(i)]);
    work_.visited += sample.size();
    if (few) return select_by_counting(keys, sample.size(), sample.low(), sample.high());
    const std::span<const K> sampled(keys, sample.size());
    return {Selection(sample.low(), keys + sample.size(), work_).run(sampled),
            Selection(sample.high(), keys + sample.size(), work_).run(sampled)};
  }

  /// A group takes one key from each fifth of the range, so that each lane has a group of its own.
  K median_of_medians() {
    const Keys<K> d;
    const std::size_t groups = count_ / kGroupSize;
    for (std::size_t i = 0; i < groups; i += kLanes<K>) {
      const auto first = hn::LoadU(d, left_ + i);
      const auto second = hn::LoadU(d, left_ + i + groups);
      const auto third = hn::LoadU(d, left_ + i + 2 * groups);
      const auto fourth = hn::LoadU(d, left_ + i + 3 * groups);
      const auto fifth = hn::LoadU(d, left_ + i + 4 * groups);
      // Neither the least nor the greatest of four can be the median of five.
      const auto a = hn::Max(hn::Min(first, second), hn::Min(third, fourth));
      const auto b = hn::Min(hn::Max(first, second), hn::Max(third, fourth));
      hn::StoreU(hn::Max(hn::Min(a, b), hn::Min(hn::Max(a, b), fifth)), d, spare() + i);
    }
    work_.visited += count_;
    return Selection(groups / 2, spare(), work_).run_guaranteed(groups);
  }

  std::span<const K> left() const { return {left_, count_}; }
  K* spare() const { return left_ + count_ + kKeySlack; }

  std::size_t rank_;
  std::size_t count_ = 0;
  K* left_;
  K found_ = 0;
  SelectionWork& work_;
};

template <class T>
Key<T> select(std::span<const T> values, std::size_t rank, Key<T>* scratch, SelectionWork& work) {
  return Selection<Key<T>>(rank, scratch, work).run(values);
}

template <class T>
constexpr SelectionKernels<T> kKernels = {select<T>, keep<T>, select_across<Key<T>>, kLanes<Key<T>>};

}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::rank {

template <class T>
SelectionKernels<T> selection_kernels() {
  return *SIGMILL_DISPATCH(kKernels<T>);
}

#define SIGMILL_INSTANTIATE(T) template SelectionKernels<T> selection_kernels();
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE)
SIGMILL_INSTANTIATE(std::int32_t)
SIGMILL_INSTANTIATE(std::int64_t)

}  // namespace sigmill::rank
#endif
