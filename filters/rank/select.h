// Selection: the value that would stand at a given place if all were sorted, in worst-case linear time. The order is
// that of order.h, so −0 comes before +0 and NaN comes last. T is uint8_t, uint16_t, float or double.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace sigmill {

/// What a selection did.
struct SelectionWork {
  std::uint64_t visited = 0;    ///< Values read, summed over all passes.
  std::uint64_t fallbacks = 0;  ///< Times that sampled pivots were given up for median of medians.
};

/// The value of rank `rank`, where 0 is the smallest. The values are only read. Throws if there is no such rank.
template <class T>
T select_rank(std::span<const T> values, std::size_t rank, SelectionWork* work = nullptr);

/// The same for several ranks, in any order, in O(values × log ranks).
template <class T>
std::vector<T> select_ranks(std::span<const T> values, std::span<const std::size_t> ranks);

/// The rank that stands for a percentile (0 to 100) of `count` >= 1 values, by the rule of SciPy's percentile_filter.
/// The median of an even count is thus the upper middle.
constexpr std::size_t percentile_rank(std::size_t count, double percentile) {
  const auto rank = static_cast<std::size_t>(static_cast<double>(count) * percentile / 100);
  return rank < count ? rank : count - 1;
}

}  // namespace sigmill
