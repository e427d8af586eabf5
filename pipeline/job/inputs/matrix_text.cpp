#include "pipeline/job/inputs/matrix_text.h"

#include <algorithm>
#include <cctype>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/data/words.h"

namespace sigmill {
namespace {

std::string_view strip_cell(std::string_view text) { return without_outer(text, " \t\""); }

/// Takes the text up to the first of `separators` off the front of `rest`.
std::string_view take_until(std::string_view& rest, std::string_view separators) {
  const std::string_view piece = rest.substr(0, rest.find_first_of(separators));
  const std::size_t separator = rest.substr(piece.size()).starts_with("\r\n") ? 2 : 1;
  rest.remove_prefix(std::min(piece.size() + separator, rest.size()));
  return piece;
}

std::optional<double> parse_cell(std::string_view cell) {
  if (cell.starts_with('+')) cell.remove_prefix(1);
  return number_from<double>(cell);
}

/// Whether the text starts with a spreadsheet's error value, which is no comment: dropping it would shift the taps.
bool is_error_value(std::string_view text) {
  constexpr std::string_view kErrors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::ranges::any_of(kErrors, [&](std::string_view error) { return text.starts_with(error); });
}

/// A line has one kind of separator, so that decimal commas between semicolons or tabs are refused and not misread.
std::vector<std::string_view> cells_of(std::string_view line) {
  const std::size_t comment = std::min(line.find('#'), line.size());
  line = strip_cell(is_error_value(line.substr(comment)) ? line : line.substr(0, comment));
  line = line.substr(0, line.find_last_not_of(",; \t") + 1);
  const auto has = [&](char separator) { return line.find(separator) != std::string_view::npos; };
  const std::string_view separators = has(';') ? ";" : has(',') ? "," : " \t";
  std::vector<std::string_view> cells;
  for (; !line.empty(); line = strip_cell(line)) cells.push_back(strip_cell(take_until(line, separators)));
  return cells;
}

/// A column's name, as against a number that is missing or oddly spelt, which must not be skipped.
bool is_name(std::string_view cell) {
  constexpr std::string_view kMissing[] = {"NA", "na", "N/A", "n/a", "null", "NULL", "None"};
  constexpr std::string_view kFullWidth = "\xEF\xBC";
  if (std::ranges::count(kMissing, cell) > 0 || is_error_value(cell)) return false;
  if (parse_cell(cell) || cell.starts_with(kFullWidth)) return false;
  const auto digit = std::ranges::find_if(cell, is_digit);
  return digit == cell.end() || std::any_of(cell.begin(), digit, is_ascii_letter);
}

/// Whether a line such as 0,25 is more likely one number than two.
bool has_decimal_comma(std::string_view line) {
  line = strip_cell(line);
  if (line.starts_with('-')) line.remove_prefix(1);
  return line.starts_with("0,") && line.size() > 3 && line.find_first_not_of("0123456789", 2) == std::string_view::npos;
}

}  // namespace

bool add_matrix_row(Matrix& matrix, std::string_view row, std::size_t line) {
  const std::string_view place = matrix.literal ? "row" : "line";
  if (!matrix.literal && has_decimal_comma(row)) {
    fail("line {}: '{}' may be one number or two; write a decimal point, or put a space after the comma", line,
         row.substr(0, 40));
  }
  const std::vector<std::string_view> cells = cells_of(row);
  if (cells.empty()) return false;
  const bool heading = !matrix.literal && matrix.values.empty() && std::ranges::all_of(cells, is_name);
  if (heading) return true;
  if (matrix.values.empty()) matrix.width = cells.size();
  for (const std::string_view cell : cells) {
    const std::optional<double> value = parse_cell(cell);
    if (!value) {
      fail("{} {}: '{}' is not a number; write numbers like -0.25, between commas or spaces", place, line,
           cell.substr(0, 40));
    }
    matrix.values.push_back(*value);
  }
  if (cells.size() != matrix.width) {
    fail("{} {} has {} and the first has {}; make the rows equally long", place, line, counted(cells.size(), "number"),
         matrix.width);
  }
  return false;
}

Matrix parse_literal_matrix(std::string_view text) {
  Matrix matrix{.literal = true};
  for (std::size_t row = 1; !text.empty(); ++row) add_matrix_row(matrix, take_until(text, ";"), row);
  return matrix;
}

}  // namespace sigmill
