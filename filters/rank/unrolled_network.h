// The networks that are made at compile time.
#pragma once

#include <array>

#include "filters/rank/network.h"

namespace sigmill::rank {

constexpr Network square_median_network(std::size_t side, std::size_t results) {
  const std::vector<WindowRun> window(side, WindowRun{0, side});
  return NetworkBuilder::build(window, side * side / 2, results);
}

template <std::size_t kWindowSide, std::size_t kResultRows>
struct UnrolledMedian {
  static constexpr std::size_t kSide = kWindowSide;
  static constexpr std::size_t kResults = kResultRows;
  static constexpr std::size_t kSlots = square_median_network(kSide, kResults).slots;
  static constexpr auto kSteps = [] {
    std::array<NetworkStep, square_median_network(kSide, kResults).steps.size()> steps;
    const Network network = square_median_network(kSide, kResults);
    std::copy(network.steps.begin(), network.steps.end(), steps.begin());
    return steps;
  }();
};

// More results share more work, but stream more rows at once. Chosen with tests/bench/rank_bench.cpp.
using Median3 = UnrolledMedian<3, 2>;
using Median5 = UnrolledMedian<5, 8>;

}  // namespace sigmill::rank
