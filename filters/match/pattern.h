// The syntax of patterns: symbols, the wildcards * and ?, sets such as [AG], [^T] and [a-z], repeats such as N{20},
// and a backslash that takes the next byte as it is. Outside the text alphabet, spaces mean nothing.
#pragma once

#include <cstddef>
#include <functional>
#include <string_view>
#include <vector>

#include "filters/match/alphabet.h"

namespace sigmill::match {

/// The longest pattern, once its repeats are written out.
inline constexpr std::size_t kMaxPatternLength = std::size_t{1} << 28;

using TakeRun = std::function<void(const LetterSet& letters, std::size_t repeats)>;

/// Passes each symbol of the pattern to `take`, and returns the pattern's length. Throws Error with the place of a
/// fault. It allocates nothing, so a first call can check a pattern before a second one stores it.
/// Only the text alphabet has a case to ignore.
std::size_t parse_pattern(std::string_view pattern, Alphabet alphabet, bool ignore_case, const TakeRun& take);

/// Cuts "A,B" at each comma that is not escaped, and not in a set or a repeat.
std::vector<std::string_view> split_patterns(std::string_view list);

}  // namespace sigmill::match
