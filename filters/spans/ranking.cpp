// A radix sort on the leading 33 bits in which the values differ, each with its row in the rest of a word. The few
// values that those bits cannot tell apart are then sorted in full.
#include "filters/spans/ranking.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>

namespace sigmill {
namespace {

constexpr int kRowBits = 31;
constexpr int kRadixBits = 11;
constexpr int kRadixPasses = 3;
constexpr std::uint64_t kRadixMask = (1 << kRadixBits) - 1;
constexpr std::size_t kFewestRadixRows = 256;

/// In the order of the values.
std::uint64_t order_key(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value);
  return static_cast<std::uint64_t>(bits ^ ((bits >> 63) | INT64_MIN));
}

std::uint32_t row_of(std::uint64_t item) { return item & ((1U << kRowBits) - 1); }

void radix_sort(std::vector<std::uint64_t>& items, std::vector<std::uint64_t>& spare) {
  const auto digit = [](std::uint64_t item, int pass) { return item >> (kRowBits + pass * kRadixBits) & kRadixMask; };
  std::array<std::array<std::uint32_t, kRadixMask + 1>, kRadixPasses> places{};
  for (const std::uint64_t item : items) {
    for (int pass = 0; pass < kRadixPasses; ++pass) ++places[pass][digit(item, pass)];
  }
  spare.resize(items.size());
  for (int pass = 0; pass < kRadixPasses; ++pass) {
    auto& next = places[pass];
    if (next[digit(items.front(), pass)] == items.size()) continue;
    std::exclusive_scan(next.begin(), next.end(), next.begin(), 0U);
    std::uint64_t* const to = spare.data();
    for (const std::uint64_t item : items) to[next[digit(item, pass)]++] = item;
    items.swap(spare);
  }
}

}  // namespace

void RowRanking::rank(std::span<const double> values) {
  std::uint64_t lowest = UINT64_MAX;
  std::uint64_t highest = 0;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    lowest = std::min(lowest, order_key(value));
    highest = std::max(highest, order_key(value));
  }
  const int shift = std::max(static_cast<int>(std::bit_width(highest - lowest)) - kRadixBits * kRadixPasses, 0);
  items_.resize(values.size());
  std::size_t count = 0;
  for (std::size_t row = 0; row < values.size(); ++row) {
    items_[count] = (order_key(values[row]) - lowest) >> shift << kRowBits | row;
    count += std::isnan(values[row]) ? 0 : 1;
  }
  items_.resize(count);
  count < kFewestRadixRows ? std::sort(items_.begin(), items_.end()) : radix_sort(items_, spare_);

  const auto key_of = [&](std::uint64_t item) { return order_key(values[row_of(item)]); };
  for (std::size_t at = 1; at < count; ++at) {
    if (key_of(items_[at - 1]) <= key_of(items_[at])) continue;
    const auto ties = std::ranges::equal_range(items_, items_[at] >> kRowBits, {},
                                               [](std::uint64_t item) { return item >> kRowBits; });
    std::ranges::sort(ties, {}, key_of);
    at = ties.end() - items_.begin() - 1;
  }
  ranks.assign(values.size(), static_cast<std::uint32_t>(count));
  sorted.resize(count);
  for (std::size_t at = 0; at < count; ++at) {
    ranks[row_of(items_[at])] = static_cast<std::uint32_t>(at);
    sorted[at] = values[row_of(items_[at])];
  }
}

}  // namespace sigmill
