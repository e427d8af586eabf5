// Stretches of an item's long axis.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace sigmill {

/// Positions from `begin` up to but without `end`.
struct Range {
  std::int64_t begin = 0;
  std::int64_t end = 0;
  std::size_t size() const { return static_cast<std::size_t>(end - begin); }
  bool operator==(const Range&) const = default;
};

/// Longer than any item, and short enough to be multiplied by a ratio of rates.
inline constexpr std::int64_t kEndless = std::int64_t{1} << 48;
inline constexpr Range kAllRows{0, kEndless};

/// The shortest range that holds both.
constexpr Range hull(Range a, Range b) { return {std::min(a.begin, b.begin), std::max(a.end, b.end)}; }

}  // namespace sigmill
