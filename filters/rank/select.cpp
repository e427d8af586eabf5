// Selection's entry points: checks, scratch, and the splitting that serves many ranks at once.
#include "filters/rank/select.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <array>
#include <string>

#include "filters/core/buffer.h"
#include "filters/rank/kernels.h"

namespace sigmill {
namespace {

/// Scratch for this many values lies on the stack, where an allocation would cost as much as the selection.
constexpr std::size_t kValuesOnStack = 512;

/// Up to this many ranks, selecting each alone is cheaper than splitting the values between them.
constexpr std::size_t kRanksOneByOne = 4;

void check_rank(std::size_t rank, std::size_t count) {
  if (rank < count) return;
  throw Error("there is no rank " + std::to_string(rank) + " among " + std::to_string(count) +
              " values; ranks count from 0");
}

/// A rank, and where its key is wanted.
template <class K>
struct WantedRank {
  std::size_t rank;
  K* key;
};

/// Selects the middle one of the ranks, which are sorted, and hands those on each side only the keys on that side.
/// `skipped` keys lie below all of `values`.
template <class T, class K>
void select_by_halves(std::span<const T> values, std::size_t skipped, std::span<const WantedRank<K>> wanted,
                      K* scratch) {
  const auto kernels = rank::selection_kernels<T>();
  SelectionWork work;
  if (wanted.size() <= kRanksOneByOne || values.size() < rank::kKeySlack) {
    for (const auto& one : wanted) *one.key = kernels.select(values, one.rank - skipped, scratch, work);
    return;
  }
  const K pivot = kernels.select(values, wanted[wanted.size() / 2].rank - skipped, scratch, work);
  for (const auto& one : wanted) *one.key = pivot;

  constexpr K kLowest = std::numeric_limits<K>::min();
  Buffer<K> side(values.size() + rank::kKeySlack);
  const auto first_from = [&](std::size_t rank) {
    return std::ranges::lower_bound(wanted, rank, {}, &WantedRank<K>::rank);
  };
  if (pivot > kLowest) {
    const std::size_t below = kernels.keep(values, kLowest, pivot - 1, side.data());
    select_by_halves<K, K>({side.data(), below}, skipped, {wanted.begin(), first_from(skipped + below)}, scratch);
  }
  if (pivot < rank::kHighestKey<K>) {
    const std::size_t above = kernels.keep(values, pivot + 1, rank::kHighestKey<K>, side.data());
    skipped += values.size() - above;
    select_by_halves<K, K>({side.data(), above}, skipped, {first_from(skipped), wanted.end()}, scratch);
  }
}

}  // namespace

template <class T>
T select_rank(std::span<const T> values, std::size_t rank, SelectionWork* work) {
  using K = rank::Key<T>;
  check_rank(rank, values.size());
  std::array<K, rank::selection_scratch(kValuesOnStack)> on_stack;
  Buffer<K> on_heap;
  if (values.size() > kValuesOnStack) on_heap = Buffer<K>(rank::selection_scratch(values.size()));
  K* scratch = on_heap.empty() ? on_stack.data() : on_heap.data();
  SelectionWork ignored;
  return rank::from_key<T>(rank::selection_kernels<T>().select(values, rank, scratch, work ? *work : ignored));
}

template <class T>
std::vector<T> select_ranks(std::span<const T> values, std::span<const std::size_t> ranks) {
  using K = rank::Key<T>;
  std::vector<K> keys(ranks.size());
  std::vector<WantedRank<K>> wanted;
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    check_rank(ranks[i], values.size());
    wanted.push_back({ranks[i], &keys[i]});
  }
  std::ranges::sort(wanted, {}, &WantedRank<K>::rank);
  Buffer<K> scratch(rank::selection_scratch(values.size()));
  select_by_halves<T, K>(values, 0, wanted, scratch.data());
  std::vector<T> selected(keys.size());
  std::ranges::transform(keys, selected.begin(), rank::from_key<T>);
  return selected;
}

#define SIGMILL_INSTANTIATE_SELECT(T)                                      \
  template T select_rank(std::span<const T>, std::size_t, SelectionWork*); \
  template std::vector<T> select_ranks(std::span<const T>, std::span<const std::size_t>);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_SELECT)

}  // namespace sigmill
