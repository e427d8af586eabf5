// Suggests the name that a user probably meant.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

/// The `name` of each entry of a table.
template <class Table>
std::vector<std::string_view> names_of(const Table& table) {
  std::vector<std::string_view> names;
  names.reserve(table.size());
  for (const auto& entry : table) names.emplace_back(entry.name);
  return names;
}

/// "; did you mean 'sigma'?" for the nearest of `names`, or nothing if none is near. `prefix` goes before the name.
std::string did_you_mean(std::string_view typed, const std::vector<std::string_view>& names,
                         std::string_view prefix = "");

/// "; did you mean ...", or else all the names.
std::string nearest_or_all(std::string_view typed, const std::vector<std::string_view>& names);

}  // namespace sigmill
