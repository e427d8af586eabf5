// Sets of places as bit planes, one for each number of mismatches. A pattern is taken from its end: a set holds the
// places from which what has been taken so far matches, with at most that many mismatches.
#pragma once

#include <cstdint>
#include <span>

#include "filters/core/buffer.h"
#include "filters/match/symbol_planes.h"

namespace sigmill::match {

class PlaceSets {
 public:
  PlaceSets() = default;

  /// Every place is in each. `words` is that of the planes.
  void fill(std::size_t words, std::size_t max_mismatches);

  const std::uint64_t* with(std::size_t mismatches) const { return &bits_[mismatches * (words_ + 1)]; }

  /// Takes a symbol, by its plane.
  void prepend(const std::uint64_t* plane, bool exact);

  /// Takes so many wildcards.
  void prepend_any(std::size_t count);

  /// Takes so many wildcards, at least one, or none at all.
  void allow_any(std::size_t count);

  /// False if that added no place.
  bool unite(const PlaceSets& other);

 private:
  std::uint64_t* level(std::size_t mismatches) { return &bits_[mismatches * (words_ + 1)]; }

  std::size_t words_ = 0;
  std::size_t levels_ = 0;
  std::vector<std::uint64_t> bits_;  // A word of zeros follows each plane.
};

}  // namespace sigmill::match
