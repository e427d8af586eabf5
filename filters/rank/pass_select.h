// Exact selection among more values than fit in memory, by reading them several times. Each wanted rank is known to lie
// in a bracket of keys (order.h). A pass counts a bracket's values into bins, and the rank's bin is the next bracket;
// one with few values is collected and selected from. Brackets shrink by keys, so ties cannot stall them: 8- and 16-bit
// data takes one pass, float two and double at most four, given 2^16 cells for each bracket.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

namespace sigmill {

/// However many brackets share the cells, each gets this many.
inline constexpr std::size_t kFewestBracketCells = 16;

template <class T>
class PassSelection {
 public:
  /// Among `count` values from `lowest` to `highest`, none of them NaN. It holds `cells` numbers of 8 bytes.
  PassSelection(std::vector<std::uint64_t> ranks, std::uint64_t count, T lowest, T highest, std::size_t cells);

  bool done() const { return brackets_.empty(); }

  /// A pass gives all the values, in any pieces and order.
  void add(std::span<const T> values);
  void end_pass();

  /// Once done.
  T at(std::uint64_t rank) const { return found_.at(rank); }

 private:
  struct Bracket {
    std::int64_t low = 0;  // Keys, both included.
    std::int64_t high = 0;
    std::uint64_t below = 0;  // The values under it, and in it.
    std::uint64_t count = 0;
    std::vector<std::uint64_t> ranks;
    int shift = 0;
    std::vector<std::uint64_t> bins;  // Empty if it collects.
    std::vector<T> values;
  };

  void begin_pass(std::vector<Bracket> brackets);
  void split(const Bracket& bracket, std::vector<Bracket>& parts) const;

  std::size_t cells_;
  std::vector<Bracket> brackets_;
  std::map<std::uint64_t, T> found_;
};

}  // namespace sigmill
