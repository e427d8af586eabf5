// Which values a round of selection samples, and which two of them become its pivots. They are chosen to lie just
// either side of the wanted rank, so that few values are left between them (Floyd and Rivest 1975).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace sigmill::rank {

class PivotSample {
 public:
  // Chosen with the select benchmarks of tests/bench/rank_bench.cpp.
  static constexpr std::size_t kSmallest = 8;
  static constexpr std::size_t kLargest = 16384;
  static constexpr std::size_t kValuesPerSample = 32;
  static constexpr std::size_t kLargestFixed = 32;  ///< Samples up to this size have one of three fixed sizes.
  static constexpr std::size_t kFewestSurelyBracketed = 8192;  ///< From this many values on, pivots seldom miss.

  /// For rank `rank` of `count` >= kSmallest values.
  PivotSample(std::size_t count, std::size_t rank) {
    // The rank's place in the sample has a standard deviation of at most √size / 2. A small sample reaches about one
    // of those to each side, since a miss costs it little; a large one reaches three.
    std::size_t reach = 0;
    if (count < 64) {
      set_size(count, kSmallest);
      reach = 1;
    } else if (count < 768) {
      set_size(count, 2 * kSmallest);
      reach = 2;
    } else if (count < kFewestSurelyBracketed) {
      set_size(count, kLargestFixed);
      reach = 3;
    } else {
      set_size(count, std::min(count / kValuesPerSample, kLargest));
      reach = static_cast<std::size_t>(1.5 * std::sqrt(static_cast<double>(size_)));
    }
    const std::size_t place = (rank * size_ + count / 2) / count;
    low_ = place > reach ? place - reach : 0;
    high_ = std::min(place + reach, size_) - 1;
  }

  std::size_t size() const { return size_; }

  /// The ranks of the pivots within the sample.
  std::size_t low() const { return low_; }
  std::size_t high() const { return high_; }

  /// One place in each of size() equal stretches, staggered by the golden ratio so that no period of the data, such
  /// as a window's width, lines up with them.
  std::size_t position(std::size_t index) const {
    constexpr std::size_t kGoldenFraction = 40503;  // Of 2^16.
    return index * stride_ + ((static_cast<std::uint16_t>(index * kGoldenFraction) * stride_) >> 16);
  }

 private:
  void set_size(std::size_t count, std::size_t size) {
    size_ = size;
    stride_ = count / size;
  }

  std::size_t size_ = 0;
  std::size_t stride_ = 0;
  std::size_t low_ = 0;
  std::size_t high_ = 0;
};

}  // namespace sigmill::rank
