// The syntax of patterns: symbols, the wildcards * and ?, sets such as [AG], [^T] and [a-z], repeats such as N{20},
// N{15,19} and N{4,}, and a backslash that takes the next byte as it is. Outside the text alphabet there are groups
// such as (TTAGGG){4} too, + stands for {1,}, and spaces mean nothing.
#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <string_view>
#include <vector>

#include "filters/match/alphabet.h"

namespace sigmill::match {

/// The longest pattern, once its repeats are written out.
inline constexpr std::size_t kMaxPatternLength = std::size_t{1} << 28;

/// The longest group, and the most by which a pattern's lengths may differ.
inline constexpr std::size_t kMaxVariation = std::size_t{1} << 16;

/// The upper count of an open repeat.
inline constexpr std::size_t kOpenRepeat = std::numeric_limits<std::size_t>::max();

struct Counts {
  std::size_t least = 1;
  std::size_t most = 1;

  bool is_fixed() const { return least == most; }
};

/// A pattern is a row of units, each of which repeats.
using TakeUnit = std::function<void(std::span<const LetterSet> unit, Counts counts)>;

/// Passes each unit of the pattern to `take`, and returns the pattern's lengths. An open repeat is always the only
/// unit. Throws Error with the place of a fault. It holds no more than a group, so a first call can check a pattern
/// before a second one stores it. Only the text alphabet has a case to ignore.
Counts parse_units(std::string_view pattern, Alphabet alphabet, bool ignore_case, const TakeUnit& take);

using TakeRun = std::function<void(const LetterSet& letters, std::size_t repeats)>;

/// The same for a pattern that must have one length, symbol by symbol.
std::size_t parse_pattern(std::string_view pattern, Alphabet alphabet, bool ignore_case, const TakeRun& take);

/// Cuts "A,B" at each comma that is not escaped, and not in a set or a repeat. PROSITE has repeats `in_parentheses`.
std::vector<std::string_view> split_patterns(std::string_view list, bool in_parentheses = false);

}  // namespace sigmill::match
