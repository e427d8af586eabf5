#include "pipeline/options/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <numeric>

#include "io/data/characters.h"

namespace sigmill {
namespace {

/// Insertions, deletions, changes and swaps of neighbours, with case ignored.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [](char x, char y) { return x == y || (is_ascii_letter(x) && (x ^ y) == 0x20); };
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string did_you_mean(std::string_view typed, const std::vector<std::string_view>& names, std::string_view prefix) {
  constexpr std::size_t kLongestName = 64;
  if (typed.size() > kLongestName) return "";
  std::string_view nearest;
  // One slip in a short word, or two in a long one. Any more, and it is another word: "max" is no slip for "mean".
  const std::size_t most_slips = typed.size() < 7 ? 1 : 2;
  std::size_t least = kLongestName;
  for (const std::string_view name : names) {
    const bool begun = typed.size() >= 3 && name.starts_with(typed);
    const std::size_t distance = std::min(edit_distance(typed, name), begun ? 2 : kLongestName);
    const bool near = begun || (distance <= most_slips && 2 * distance < std::max(typed.size(), name.size()));
    if (near && distance < least) {
      least = distance;
      nearest = name;
    }
  }
  return nearest.empty() ? "" : fmt::format("; did you mean '{}{}'?", prefix, nearest);
}

std::string nearest_or_all(std::string_view typed, const std::vector<std::string_view>& names) {
  const std::string nearest = did_you_mean(typed, names);
  return nearest.empty() ? fmt::format("; choose from {}", fmt::join(names, ", ")) : nearest;
}

}  // namespace sigmill
