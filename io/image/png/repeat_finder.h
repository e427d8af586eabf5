// Finds the repeats of eight bytes or more that are worth a match in a deflate stream.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "filters/core/buffer.h"

namespace sigmill {

inline constexpr std::size_t kMaxRepeatBytes = 258;

/// The bytes from `start` equal those `distance` before them.
struct Repeat {
  std::size_t start;
  std::uint32_t length;
  std::uint32_t distance;
};

class RepeatFinder {
 public:
  explicit RepeatFinder(std::span<const std::uint8_t> bytes);

  /// The repeats within a block, in order and apart, and then an empty one at `end`. Blocks must come in order.
  std::vector<Repeat> find(std::size_t begin, std::size_t end);

 private:
  /// Repeats of the byte before, which need no table.
  std::vector<Repeat> find_runs(std::size_t begin, std::size_t end) const;

  /// For each even position, how far back its word was last seen, or 0. The rest and a few more are zeros.
  Buffer<std::uint16_t> word_distances(std::size_t begin, std::size_t end);

  /// Repeats at any distance, or nothing if they gain too little over runs.
  std::vector<Repeat> find_matches(std::size_t begin, std::size_t end);

  std::span<const std::uint8_t> bytes_;
  Buffer<std::uint16_t> latest_;  // For each hash of a word, the low bits of its last position.
  int resting_blocks_ = 0;
};

}  // namespace sigmill
