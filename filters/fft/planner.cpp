#include "filters/fft/planner.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <string>
#include <unordered_map>

namespace sigmill::fft {
namespace {

// The model's unit is one vector operation on one point. Its constants were fitted with fft_bench.
constexpr double kNanosecondsPerOperation = 0.08;
constexpr double kCallNanoseconds = 4;
constexpr double kLoadAndStore = 5;
constexpr double kProduct = 4;
constexpr double kInterleave = 2;
constexpr double kSpill = 4;  // For each vector that the registers cannot hold.

constexpr std::size_t kFirstLevelBytes = std::size_t{32} << 10;
constexpr std::size_t kSecondLevelBytes = std::size_t{512} << 10;
constexpr std::size_t kThirdLevelBytes = std::size_t{8} << 20;
constexpr std::size_t kLargestPackedBytes = std::size_t{4} << 20;

constexpr double real(std::size_t count) { return static_cast<double>(count); }

double butterfly_operations(std::size_t radix) {
  switch (radix) {
    case 1: return 0;
    case 2: return 2;
    case 4: return 4;
    case 8: return 6.5;
    case 6: return 6;
    case 10:
    case 12: return 8;
    case 16: return 9;
    default: return real(radix + 1) * (radix > 7 ? 2 : 1);
  }
}

/// The memoised search on one table of kernels.
template <class T>
class Search {
 public:
  /// `far` says that the caller's data is not in the cache.
  Search(const Kernels<T>& kernels, Layout layout, bool far = false) : kernels_(kernels), layout_(layout), far_(far) {}

  const Kernels<T>& kernels() const { return kernels_; }

  /// Operations for each point.
  double operations(std::size_t points) { return layout_ == Layout::columns ? start(points).cost : rest(points).cost; }

  Factorization<T> factorization(std::size_t points) {
    Factorization<T> factorization{&kernels_, layout_, points};
    const double cost = operations(points);
    if (cost == kImpossible) return factorization;
    for (Choice next = layout_ == Layout::columns ? start(points) : rest(points); next.radix != 0;
         next = rest(points)) {
      factorization.radices.push_back(next.radix);
      points /= next.radix;
      if (next.is_leaf) break;
    }
    factorization.cost = nanoseconds(cost, layout_ == Layout::neighbours ? factorization.points / kernels_.lanes
                                                                         : factorization.points) +
                         kCallNanoseconds * real(factorization.radices.size());
    return factorization;
  }

  static double nanoseconds(double operations, std::size_t vectors) {
    return operations * real(vectors) * kNanosecondsPerOperation;
  }

  /// What it adds to sweep over so many points, for the cache level that holds them.
  double traffic(std::size_t points) const {
    const std::size_t bytes = points * 2 * sizeof(T);
    const double per_line = bytes <= kFirstLevelBytes    ? 0
                            : bytes <= kSecondLevelBytes ? 3
                            : bytes <= kThirdLevelBytes  ? 8
                                                         : 20;
    return per_line * real(2 * sizeof(T) * kernels_.lanes) / kAlignment;
  }

  /// A butterfly with its loads and stores.
  double level(std::size_t radix) const {
    const double spilled = std::max(0.0, real(2 * std::min<std::size_t>(radix, 16) + 3) - real(kernels_.registers));
    return kLoadAndStore + butterfly_operations(radix) + kSpill * spilled / real(radix);
  }

  static double twiddles(std::size_t radix) { return kProduct * real(radix - 1) / real(radix); }
  double transpose() const { return 2 * real(std::countr_zero(kernels_.lanes)); }

 private:
  struct Choice {
    double cost = kImpossible;
    std::size_t radix = 0;
    bool is_leaf = false;
  };

  double pass(std::size_t radix, std::size_t points) const {
    if (layout_ != Layout::neighbours) return level(radix) + twiddles(radix) + traffic(points * kernels_.lanes);
    return level(radix) + twiddles(radix) * (Twiddles<T>::fits_in_full(points) ? 1 : 2) + traffic(points);
  }

  void consider(Choice& best, std::size_t radix, std::size_t points) {
    if (points % radix != 0) return;
    const double cost = pass(radix, points) + rest(points / radix).cost;
    if (cost < best.cost) best = {cost, radix};
  }

  /// The first pass of Layout::columns.
  Choice start(std::size_t points) {
    Choice best;
    for (const LaneKernels<T>& first : kernels_.lane_kernels) {
      if (first.radix == points) return {level(points) + kInterleave, points};
      // From memory, a butterfly too large for the registers loses more than the pass that it saves.
      if (!far_ || 2 * first.radix <= kernels_.registers) consider(best, first.radix, points);
    }
    best.cost += kInterleave;
    return best;
  }

  Choice rest(std::size_t points) {
    if (const auto known = memo_.find(points); known != memo_.end()) return known->second;
    const std::size_t lanes = kernels_.lanes;
    Choice best;
    if (layout_ == Layout::neighbours) {
      if (points % (lanes * lanes) != 0) return best;
      if (points == lanes * lanes)
        return {2 * level(lanes) - kLoadAndStore + twiddles(lanes) + transpose() + kProduct / 2};
    } else if (std::ranges::count(kernels_.lane_kernels, points, &LaneKernels<T>::radix) > 0) {
      best = {points == 1 ? 0 : level(points), points, true};
    }
    for (const PassKernels<T>& next : kernels_.passes) consider(best, next.radix, points);
    if (layout_ == Layout::columns) {
      std::size_t rough = points;
      for (const std::size_t prime : {2, 3, 5, 7}) {
        while (rough % prime == 0) rough /= prime;
      }
      std::size_t prime = 11;
      while (rough > 1 && prime <= kLargestPrimeRadix && rough % prime != 0) prime += 2;
      if (rough > 1 && prime <= kLargestPrimeRadix) consider(best, prime, points);
    }
    return memo_[points] = best;
  }

  const Kernels<T>& kernels_;
  Layout layout_;
  bool far_;
  std::unordered_map<std::size_t, Choice> memo_;
};

template <class T>
Factorization<T> expect_possible(Factorization<T> factorization, std::size_t points) {
  if (factorization.cost != kImpossible) return factorization;
  throw Error("a convolver's size must be from 1 to 2^31 with no prime factor above 7, not " + std::to_string(points));
}

bool is_plannable(std::size_t points) { return points >= 1 && points <= 4 * kMostPoints; }

template <class T>
Factorization<T> convolver_factorization(std::size_t points) {
  for (const Kernels<T>* kernels : allowed_kernels<T>()) {
    const bool fits = is_plannable(points) && points % (kernels->lanes * kernels->lanes) == 0;
    if (fits) return Search<T>(*kernels, Layout::neighbours).factorization(points);
  }
  return {};
}

constexpr std::size_t kWayBytes = 4096;  // Of the first cache level.
constexpr std::size_t kWays = 8;
constexpr double kEvictedPass = 6;

/// Of two orders, the one with the larger radix first has fewer twiddles.
constexpr double kLaterRadix = 0.01;

/// Operations for each register.
template <class T>
double packed_pass(const PackedKernels<T>& kernels, std::size_t radix) {
  const double spilled = std::max(0.0, real(radix + 2) - real(kernels.registers));
  return 3.4 + 0.55 * butterfly_operations(radix) + kSpill * spilled / real(radix);
}

/// The memoised search for a PackedLine, from its last pass down. Costs are operations for each register.
template <class T>
class PackedSearch {
 public:
  PackedSearch(const PackedKernels<T>& kernels, std::size_t points) : kernels_(kernels), points_(points) {}

  Recipe<T> recipe() {
    Recipe<T> recipe{.packed = &kernels_};
    const double operations = best(points_).cost;
    if (operations == kImpossible) return recipe;
    std::vector<std::size_t>& radices = recipe.first.radices;
    for (std::size_t block = points_; block > 1; block /= radices.front())
      radices.insert(radices.begin(), best(block).radix);
    recipe.cost = operations * real(points_ / kernels_.points) * kNanosecondsPerOperation +
                  kCallNanoseconds * real(radices.size());
    return recipe;
  }

 private:
  struct Choice {
    double cost = kImpossible;
    std::size_t radix = 0;
  };

  double pass(std::size_t radix) const { return packed_pass(kernels_, radix); }

  /// The first and the last pass meet the caller's data, whose legs no padding spreads over the cache's sets. This is
  /// what it adds if more than `ways` of them fall into one set. A vector that is half a line must fetch it again.
  double evictions(std::size_t radix, std::size_t ways) const {
    const std::size_t sets = kWayBytes / std::gcd(kWayBytes, points_ / radix * 2 * sizeof(T));
    const bool whole_lines = kernels_.points * 2 * sizeof(T) >= kAlignment;
    return std::max(0.0, real(radix) / real(sets) - real(ways)) * (whole_lines ? 0.2 : 1);
  }

  Choice best(std::size_t block) {
    if (const auto known = memo_.find(block); known != memo_.end()) return known->second;
    Choice choice;
    for (const auto& next : kernels_.radices) {
      if (block % next.radix != 0) continue;
      double cost = kImpossible;
      if (block > next.radix) {
        cost = pass(next.radix) + (block == points_ ? evictions(next.radix, 4) : 0) + kLaterRadix * real(next.radix) +
               best(block / next.radix).cost;
      } else if (const std::size_t steps = points_ / block;
                 next.start[0] && steps >= std::max<std::size_t>(kernels_.points, 2)) {
        cost = (pass(block) + evictions(block, kWays)) * real(round_up(steps, kernels_.points)) / real(steps);
      }
      if (cost < choice.cost) choice = {cost, next.radix};
    }
    return memo_[block] = choice;
  }

  const PackedKernels<T>& kernels_;
  std::size_t points_;
  std::unordered_map<std::size_t, Choice> memo_;
};

/// The same search for RowPasses.
template <class T>
class RowSearch {
 public:
  RowSearch(const PackedKernels<T>& kernels, std::size_t row_bytes) : kernels_(kernels), row_bytes_(row_bytes) {}

  std::vector<std::size_t> radices(std::size_t height) {
    std::vector<std::size_t> radices;
    if (best(height).cost == kImpossible) return radices;
    for (; height > 1; height /= radices.front()) radices.insert(radices.begin(), best(height).radix);
    return radices;
  }

 private:
  struct Choice {
    double cost = kImpossible;
    std::size_t radix = 0;
  };

  Choice best(std::size_t rows) {
    if (rows == 1) return {0};
    if (const auto known = memo_.find(rows); known != memo_.end()) return known->second;
    Choice choice;
    for (const auto& next : kernels_.radices) {
      if (rows % next.radix != 0) continue;
      // Rows that lie a power of two apart compete for one set of the cache.
      const std::size_t sets = kWayBytes / std::gcd(kWayBytes, rows / next.radix * row_bytes_);
      const double cost = packed_pass(kernels_, next.radix) + (next.radix > kWays * sets ? kEvictedPass : 0) +
                          (rows > next.radix ? kLaterRadix * real(next.radix) : 0) + best(rows / next.radix).cost;
      if (cost < choice.cost) choice = {cost, next.radix};
    }
    return memo_[rows] = choice;
  }

  const PackedKernels<T>& kernels_;
  std::size_t row_bytes_;
  std::unordered_map<std::size_t, Choice> memo_;
};

template <class T>
void consider_four_step(Search<T>& search, std::size_t points, Recipe<T>& best) {
  const std::size_t lanes = search.kernels().lanes;
  const double turn =
      kLoadAndStore + 2 * kProduct + search.transpose() + 2 * kInterleave + 3 * search.traffic(2 * points);
  const auto consider = [&](std::size_t height, std::size_t width) {
    const std::size_t strips = divide_up(width, lanes);
    const std::size_t groups = divide_up(height, lanes);
    const double cost = search.nanoseconds(search.operations(height), height * strips) +
                        search.nanoseconds(turn + search.traffic(2 * height * lanes), groups * lanes * strips) +
                        search.nanoseconds(search.operations(width) + search.traffic(width * lanes), width * groups) +
                        kCallNanoseconds * real(3 * (strips + groups) + 8);
    if (cost < best.cost)
      best = {Recipe<T>::Method::four_step, search.factorization(height), search.factorization(width), cost};
  };
  // Neither side may be so long that its strips leave the cache while the other could take more.
  constexpr std::size_t kMostLopsided = 64;
  for (std::size_t side = std::max<std::size_t>(lanes, 2); side * side <= points; ++side) {
    if (points % side != 0 || points / side > kMostLopsided * side) continue;
    consider(side, points / side);
    consider(points / side, side);
  }
}

}  // namespace

template <class T>
Factorization<T> plan_convolver(std::size_t points) {
  return expect_possible(convolver_factorization<T>(points), points);
}

template <class T>
double convolution_cost(std::size_t points) {
  // A search takes longer than a short signal's filter, and each group of a series asks for the same sizes.
  struct Known {
    const void* kernels;
    std::size_t points;
    double cost;
  };
  constexpr std::size_t kSlots = 509;  // A prime, as sizes are multiples of powers of two.
  thread_local std::array<Known, kSlots> known{};
  const void* const kernels = allowed_kernels<T>().front();
  std::size_t slot = points % kSlots;
  for (int tries = 0; tries < 4 && known[slot].points != 0 && known[slot].points != points; ++tries)
    slot = (slot + 1) % kSlots;
  if (known[slot].points == points && known[slot].kernels == kernels) return known[slot].cost;
  const double cost = 2 * convolver_factorization<T>(points).cost;
  known[slot] = {kernels, points, cost};
  return cost;
}

template <class T>
Factorization<T> plan_lane_convolver(std::size_t points) {
  Search<T> search(*allowed_kernels<T>().front(), Layout::lanes);
  return expect_possible(is_plannable(points) ? search.factorization(points) : Factorization<T>{}, points);
}

template <class T>
Factorization<T> plan_columns(std::size_t height, std::size_t width) {
  // A lane buffer is addressed in 32 bits, and one this long would be slow in any case.
  constexpr std::size_t kTallest = std::size_t{1} << 20;
  for (const Kernels<T>* kernels : allowed_kernels<T>()) {
    if (kernels->lanes <= width && height <= kTallest)
      return Search<T>(*kernels, Layout::columns).factorization(height);
  }
  return {};
}

template <class T>
std::vector<std::size_t> plan_row_passes(const PackedKernels<T>& kernels, std::size_t height, std::size_t row_bytes) {
  return RowSearch<T>(kernels, row_bytes).radices(height);
}

template <class T>
Recipe<T> plan_transform(std::size_t points) {
  Recipe<T> best;
  for (const PackedKernels<T>* kernels : allowed_packed_kernels<T>()) {
    if (points * 2 * sizeof(T) > kLargestPackedBytes) break;
    Recipe<T> next = PackedSearch<T>(*kernels, points).recipe();
    if (next.cost < best.cost) best = std::move(next);
    if (best.cost != kImpossible && kernels->points * 2 * sizeof(T) > 16) return best;
  }
  for (const Kernels<T>* kernels : allowed_kernels<T>()) {
    Search<T> search(*kernels, Layout::columns, points * 2 * sizeof(T) > kLargestPackedBytes);
    if (kernels->lanes == 1 && points * 2 * sizeof(T) <= kSecondLevelBytes) {
      const Factorization<T> column = search.factorization(points);
      if (column.cost < best.cost) best = {Recipe<T>::Method::one_column, column, {}, column.cost};
    }
    consider_four_step(search, points, best);
    // Narrower vectors win only where wide ones would be left part empty.
    if (best.cost != kImpossible && points >= 16 * kernels->lanes * kernels->lanes) break;
  }
  if (best.cost != kImpossible) return best;

  const std::size_t padded = cheapest_size(2 * points - 1, std::bit_ceil(2 * points - 1), convolution_cost<T>);
  return {Recipe<T>::Method::bluestein, plan_convolver<T>(padded), {}, convolution_cost<T>(padded) * 1.2};
}

std::size_t cheapest_size(std::size_t least, std::size_t most, const std::function<double(std::size_t)>& cost) {
  std::size_t best = std::bit_ceil(least);
  double best_cost = cost(best);
  // A larger odd part costs more in slow passes than it could save in length.
  constexpr std::size_t kOddParts[] = {1, 3, 5, 7, 9, 15, 21, 25, 27, 35, 45, 49, 63, 75};
  for (const std::size_t odd : kOddParts) {
    for (std::size_t size = odd * std::bit_ceil(divide_up(least, odd)); size <= most; size *= 2) {
      const double next_cost = cost(size);
      if (next_cost < best_cost) best = size;
      best_cost = std::min(best_cost, next_cost);
    }
  }
  return best;
}

template Factorization<float> plan_convolver(std::size_t);
template Factorization<float> plan_lane_convolver(std::size_t);
template Factorization<float> plan_columns(std::size_t, std::size_t);
template std::vector<std::size_t> plan_row_passes(const PackedKernels<float>&, std::size_t, std::size_t);
template Recipe<float> plan_transform(std::size_t);
template double convolution_cost<float>(std::size_t);
template Factorization<double> plan_convolver(std::size_t);
template Factorization<double> plan_lane_convolver(std::size_t);
template Factorization<double> plan_columns(std::size_t, std::size_t);
template std::vector<std::size_t> plan_row_passes(const PackedKernels<double>&, std::size_t, std::size_t);
template Recipe<double> plan_transform(std::size_t);
template double convolution_cost<double>(std::size_t);

}  // namespace sigmill::fft
