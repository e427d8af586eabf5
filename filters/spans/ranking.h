// Gives each of some rows its place among their sorted values, so that a window becomes a set of small integers.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace sigmill {

/// It keeps its memory from one stretch of rows to the next.
class RowRanking {
 public:
  /// -0 ranks below +0. Every NaN gets the rank `present()`.
  void rank(std::span<const double> values);

  std::uint32_t present() const { return static_cast<std::uint32_t>(sorted.size()); }

  std::vector<std::uint32_t> ranks;  ///< By row.
  std::vector<double> sorted;        ///< By rank.

 private:
  std::vector<std::uint64_t> items_;
  std::vector<std::uint64_t> spare_;
};

}  // namespace sigmill
