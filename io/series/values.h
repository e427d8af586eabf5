// What a cell means: a number, a missing value or a moment. Cells come as typed, in quotes or not.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

/// Without quotes and padding.
std::string_view bare_cell(std::string_view cell);

/// A column's name in UTF-8, whether it was typed in that or in Latin-1.
std::string name_in(std::string_view cell);

/// NaN for a missing value, and nothing for a word. Thousands may be grouped.
std::optional<double> value_in(std::string_view cell, char decimal);

/// The unit in a cell such as $5, 12 kg or 7%, or nothing.
std::string_view unit_in(std::string_view cell, char decimal);

/// The digits and marks of such a cell, without its sign.
std::string_view without_unit(std::string_view cell, std::string_view unit);

/// Whether it is a date, a time of day or both.
bool is_moment(std::string_view cell);

/// Its start, for a message.
std::string shown_cell(std::string_view cell);

/// The spellings of --missing. A number stands for its value, so -9999 covers -9999.0.
class MissingSpellings {
 public:
  MissingSpellings() = default;

  /// Each is a list, with commas between its spellings.
  explicit MissingSpellings(const std::vector<std::string>& lists);

  bool empty() const { return words_.empty(); }
  bool has(std::string_view cell) const;

  /// As the function of that name, but past `unit`.
  std::optional<double> value_in(std::string_view cell, char decimal, std::string_view unit) const;

 private:
  std::vector<std::string> words_;
  std::vector<double> numbers_;
};

}  // namespace sigmill
