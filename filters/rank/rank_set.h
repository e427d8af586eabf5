// A set of distinct ranks, a bit each, that finds its k-th member. A cursor rests on the word of the last answer and
// knows how many members lie before it, so a query costs O(1) while k and the set change little between queries.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "filters/core/buffer.h"

namespace sigmill::rank {

/// Bits, with a bit above each word that tells whether it has any, and so on up: neighbours are O(log₆₄ size) away.
class BitTree {
 public:
  explicit BitTree(std::size_t size) {
    do {
      size = divide_up(size, 64);
      levels_.emplace_back(size);
    } while (size > 1);
  }

  void clear() {
    for (auto& level : levels_) std::ranges::fill(level, 0);
  }

  void flip(std::size_t index) {
    for (auto& level : levels_) {
      const std::uint64_t bit = std::uint64_t{1} << index % 64;
      index /= 64;
      level[index] ^= bit;
      if ((level[index] & ~bit) != 0) return;
    }
  }

  /// The nearest set bit on that side, which must exist.
  std::size_t after(std::size_t index) const {
    return nearest(
        index, [](std::size_t bit) { return ~std::uint64_t{1} << bit; },
        [](std::uint64_t word) { return std::countr_zero(word); });
  }
  std::size_t before(std::size_t index) const {
    return nearest(
        index, [](std::size_t bit) { return (std::uint64_t{1} << bit) - 1; },
        [](std::uint64_t word) { return 63 - std::countl_zero(word); });
  }

 private:
  template <class Beyond, class First>
  std::size_t nearest(std::size_t index, Beyond beyond, First first) const {
    std::size_t level = 0;
    while ((levels_[level][index / 64] & beyond(index % 64)) == 0) {
      index /= 64;
      ++level;
    }
    index = index / 64 * 64 + first(levels_[level][index / 64] & beyond(index % 64));
    while (level-- > 0) index = index * 64 + first(levels_[level][index]);
    return index;
  }

  std::vector<std::vector<std::uint64_t>> levels_;
};

class RankSet {
 public:
  /// For ranks below `limit`.
  explicit RankSet(std::size_t limit) : words_(divide_up(limit, 64)), occupied_(words_.size()) {}

  void clear() {
    std::ranges::fill(words_, 0);
    occupied_.clear();
    cursor_ = below_ = 0;
  }

  void insert(std::uint32_t rank) {
    std::uint64_t& word = words_[rank / 64];
    if (word == 0) occupied_.flip(rank / 64);
    word |= std::uint64_t{1} << rank % 64;
    below_ += rank / 64 < cursor_;
  }

  void erase(std::uint32_t rank) {
    std::uint64_t& word = words_[rank / 64];
    word ^= std::uint64_t{1} << rank % 64;
    if (word == 0) occupied_.flip(rank / 64);
    below_ -= rank / 64 < cursor_;
  }

  /// The member that has `k` members below it, which must exist.
  [[gnu::always_inline]] std::uint32_t member(std::size_t k) {
    std::uint64_t sums = byte_sums(words_[cursor_]);
    if (k - below_ >= total(sums)) sums = move_cursor(k);  // A k under below_ wraps round, and moves it too.
    return cursor_ * 64 + place_of_bit(words_[cursor_], sums, k - below_);
  }

 private:
  static constexpr std::uint64_t kEachByte = 0x0101010101010101;

  /// For each byte, the places of its set bits.
  static constexpr auto kPlaces = [] {
    std::array<std::array<std::uint8_t, 8>, 256> places{};
    for (std::size_t byte = 0; byte < places.size(); ++byte) {
      for (std::uint8_t bit = 0, found = 0; bit < 8; ++bit) {
        if ((byte >> bit & 1) != 0) places[byte][found++] = bit;
      }
    }
    return places;
  }();

  /// Byte i of the result counts the set bits of bytes 0 to i.
  static std::uint64_t byte_sums(std::uint64_t word) {
    word -= word >> 1 & 0x55 * kEachByte;
    word = (word & 0x33 * kEachByte) + (word >> 2 & 0x33 * kEachByte);
    return ((word + (word >> 4)) & 0x0f * kEachByte) * kEachByte;
  }
  static std::uint32_t total(std::uint64_t sums) { return static_cast<std::uint32_t>(sums >> 56); }

  /// Where set bit number `k` is. All bytes are compared at once (Vigna 2008), since pdep is slow on many CPUs.
  static std::uint32_t place_of_bit(std::uint64_t word, std::uint64_t sums, std::size_t k) {
    const std::uint64_t past = ((sums | 0x80 * kEachByte) - (k + 1) * kEachByte) & 0x80 * kEachByte;
    const int start = std::countr_zero(past) - 7;
    return start + kPlaces[word >> start & 0xff][k - (sums << 8 >> start & 0xff)];
  }

  /// Returns byte_sums() of the word where it stops.
  std::uint64_t move_cursor(std::size_t k) {
    while (k < below_) {
      cursor_ = static_cast<std::uint32_t>(occupied_.before(cursor_));
      below_ -= total(byte_sums(words_[cursor_]));
    }
    for (;; cursor_ = static_cast<std::uint32_t>(occupied_.after(cursor_))) {
      const std::uint64_t sums = byte_sums(words_[cursor_]);
      if (k - below_ < total(sums)) return sums;
      below_ += total(sums);
    }
  }

  std::vector<std::uint64_t> words_;
  BitTree occupied_;  // Which words have members, so that the cursor can jump any gap.
  std::uint32_t cursor_ = 0;
  std::uint32_t below_ = 0;
};

}  // namespace sigmill::rank
