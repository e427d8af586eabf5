#include "io/series/values.h"

#include <algorithm>
#include <cmath>

#include "io/data/characters.h"
#include "io/data/moments.h"
#include "io/data/words.h"

namespace sigmill {
namespace {

constexpr std::string_view kDigits = "0123456789";

std::string_view take_run(std::string_view& text, std::string_view symbols) {
  const std::string_view run = text.substr(0, text.find_first_not_of(symbols));
  text.remove_prefix(run.size());
  return run;
}

/// Such as -12.345, or else NaN. Up to 15 digits and their power of ten are exact as doubles, so one division rounds
/// rightly (Clinger 1990).
double short_decimal(std::string_view text, char decimal) {
  constexpr std::size_t kMostDigits = 15;
  static constexpr double kPowers[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
  const bool negative = !text.empty() && text.front() == '-';
  text.remove_prefix(negative ? 1 : 0);
  if (text.empty() || text.size() > kMostDigits || !is_digit(text.front())) return NAN;
  std::int64_t digits = 0;
  std::size_t at = 0;
  const auto take_digits = [&] {
    for (; at < text.size() && is_digit(text[at]); ++at) digits = 10 * digits + (text[at] - '0');
  };
  take_digits();
  if (at < text.size() && text[at] == decimal) ++at;
  const std::size_t places = text.size() - at;
  take_digits();
  if (at < text.size()) return NAN;
  return static_cast<double>(digits) / (negative ? -kPowers[places] : kPowers[places]);
}

bool skip_group_mark(std::string_view& text, char decimal) {
  for (const std::string_view mark : {decimal == '.' ? "," : ".", " ", "'", "\u00A0", "\u202F", "\u2019", "\xA0"}) {
    if (skip_prefix(text, mark)) return true;
  }
  return false;
}

std::optional<double> local_number(std::string_view text, char decimal) {
  std::string plain;
  if (skip_prefix(text, "-") || skip_prefix(text, "\u2212")) {
    plain = "-";
  } else {
    skip_prefix(text, "+");
  }
  const std::string_view lead = take_run(text, kDigits);
  plain += lead;
  while (!lead.empty() && lead.size() <= 3 && lead.front() != '0' && skip_group_mark(text, decimal)) {
    const std::string_view group = take_run(text, kDigits);
    if (group.size() != 3) return std::nullopt;
    plain += group;
  }
  if (decimal != '.' && text.find('.') != text.npos) return std::nullopt;
  for (const char symbol : text) plain += symbol == decimal ? '.' : symbol;
  // Fortran's exponent. Without its sign or a fraction, 3D1 is more likely a label.
  if (const std::size_t at = plain.find_first_of("Dd"); at != plain.npos) {
    if (plain.find('.') < at || plain.find_first_of("+-", at) == at + 1) plain[at] = 'e';
  }
  return number_from<double>(plain);
}

}  // namespace

std::string_view bare_cell(std::string_view cell) {
  if (!cell.empty() && cell.front() > '"' && cell.back() > '"') return cell;
  cell = without_outer_blanks(cell);
  return cell.size() > 1 && cell.front() == '"' && cell.back() == '"'
             ? without_outer_blanks(cell.substr(1, cell.size() - 2))
             : cell;
}

std::string name_in(std::string_view cell) {
  std::string name;
  for (cell = bare_cell(cell); !cell.empty(); cell.remove_prefix(cell.starts_with("\"\"") ? 2 : 1))
    name += cell.front();
  return as_utf8(name);
}

std::optional<double> value_in(std::string_view cell, char decimal) {
  if (const double value = short_decimal(cell, decimal); !std::isnan(value)) return value;
  cell = bare_cell(cell);
  if (cell.empty()) return std::nan("");
  if (const std::optional<double> value = decimal == '.' ? number_from<double>(cell) : std::nullopt) return value;
  if (const std::optional<double> value = local_number(cell, decimal)) return value;
  const std::string word = lower_case(cell);
  if (word == "na" || word == "n/a" || word == "#n/a" || word == "null") return std::nan("");
  return std::nullopt;
}

std::string_view unit_in(std::string_view cell, char decimal) {
  constexpr std::size_t kLongestUnitBytes = 5;
  cell = bare_cell(cell);
  if (cell.find_first_of(kDigits) == cell.npos) return {};
  skip_prefix(cell, "-");
  for (const std::string_view currency : {"$", "\u20AC", "\u00A3", "\u00A5"}) {
    if (skip_prefix(cell, currency)) return value_in(cell, decimal) ? currency : "";
  }
  const std::string_view number = cell.substr(0, cell.find_last_of(kDigits) + 1);
  const std::string_view unit = without_outer_blanks(cell.substr(number.size()));
  const bool fits = unit.size() <= kLongestUnitBytes && unit.find_first_of("._") == unit.npos;
  return fits && value_in(number, decimal) ? unit : "";
}

std::string_view without_unit(std::string_view cell, std::string_view unit) {
  cell = bare_cell(cell);
  skip_prefix(cell, "-");
  if (!skip_prefix(cell, unit) && cell.ends_with(unit)) cell.remove_suffix(unit.size());
  return without_outer_blanks(cell);
}

bool is_moment(std::string_view cell) {
  return read_moment(bare_cell(cell), true) || read_moment(bare_cell(cell), false);
}

std::string shown_cell(std::string_view cell) {
  constexpr std::size_t kShownBytes = 40;
  return name_in(bare_cell(cell).substr(0, 4 * kShownBytes)).substr(0, kShownBytes);
}

MissingSpellings::MissingSpellings(const std::vector<std::string>& lists) {
  for (std::string_view list : lists) {
    for (bool more = true; more; more = skip_prefix(list, ",")) {
      const std::string_view word = list.substr(0, list.find(','));
      list.remove_prefix(word.size());
      words_.emplace_back(without_outer_blanks(word));
      if (const std::optional<double> number = number_from<double>(words_.back())) numbers_.push_back(*number);
    }
  }
}

bool MissingSpellings::has(std::string_view cell) const { return std::ranges::count(words_, bare_cell(cell)) > 0; }

std::optional<double> MissingSpellings::value_in(std::string_view cell, char decimal, std::string_view unit) const {
  if (has(cell)) return std::nan("");
  std::optional<double> value = sigmill::value_in(cell, decimal);
  if (!value && !unit.empty() && unit_in(cell, decimal) == unit) {
    value = sigmill::value_in(without_unit(cell, unit), decimal);
    if (value && bare_cell(cell).starts_with('-')) value = -*value;
  }
  return value && std::ranges::count(numbers_, *value) > 0 ? std::nan("") : value;
}

}  // namespace sigmill
