// The two loops of a counting sort.
#pragma once

#include <cstdint>
#include <span>

namespace sigmill::rank {

/// Some CPUs, and many virtual ones, let no load pass a store whose address is still unknown. Stores to places that
/// must first be loaded would then go one by one, so this many places are loaded before any is stored to.
inline constexpr std::size_t kScatteredAtOnce = 4;

/// Calls `store(slot, item, index)` with the next free slot of each item's digit, and takes that slot.
template <class Item, class Digit, class Store>
void deal_out(std::span<const Item> items, Digit digit_of, std::uint32_t* next, Store store) {
  std::size_t i = 0;
  for (; i + kScatteredAtOnce <= items.size(); i += kScatteredAtOnce) {
    Item held[kScatteredAtOnce];
    std::uint32_t slots[kScatteredAtOnce];
#pragma GCC unroll 4
    for (std::size_t k = 0; k < kScatteredAtOnce; ++k) held[k] = items[i + k];
#pragma GCC unroll 4
    for (std::size_t k = 0; k < kScatteredAtOnce; ++k) slots[k] = next[digit_of(held[k])]++;
#pragma GCC unroll 4
    for (std::size_t k = 0; k < kScatteredAtOnce; ++k) store(slots[k], held[k], i + k);
  }
  for (; i < items.size(); ++i) store(next[digit_of(items[i])]++, items[i], i);
}

template <class Item, class Digit>
void count_digits(std::span<const Item> items, Digit digit_of, std::uint32_t* counts) {
  deal_out(items, digit_of, counts, [](std::uint32_t /*slot*/, Item /*item*/, std::size_t /*index*/) {});
}

}  // namespace sigmill::rank
