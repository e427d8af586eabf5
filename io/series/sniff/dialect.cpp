#include "io/series/sniff/dialect.h"

#include "io/data/text.h"

namespace sigmill::sniff {
namespace {

/// Whether most lines with digits fall into several cells, one of them a number, or with `all` none of them a word.
bool splits_well(const Sample& lines, const SampleSplitter& split, char delimiter, bool all) {
  std::size_t tried = 0;
  std::size_t good = 0;
  RawCells cells;
  for (const SampleLine& line : lines) {
    if (!has_digit(line.text)) continue;
    ++tried;
    split(line, delimiter, cells);
    if (cells.size() < 2) continue;
    const auto is_whole_number = [](std::string_view cell) { return !cell.ends_with(',') && is_number_cell(cell); };
    const auto is_value = [](std::string_view cell) { return meaning_of(cell) <= Meaning::number; };
    good += (all ? std::ranges::all_of(cells, is_whole_number) : std::ranges::any_of(cells, is_value)) ? 1 : 0;
  }
  return 2 * good > tried;
}

/// Lines such as 1,5 are two columns or one. A header or a first column that counts tells which.
char settle_lone_commas(const Sample& lines, std::string& doubt) {
  const auto is_pair = [](const SampleLine& line) {
    return line.text.find_first_not_of("0123456789,", line.text.starts_with('-') ? 1 : 0) == line.text.npos &&
           std::ranges::count(line.text, ',') <= 1 && !line.text.ends_with(',') && !line.text.starts_with(',');
  };
  const auto first = std::ranges::find_if(lines, is_pair);
  const auto fits = [&](const SampleLine& line) { return is_pair(line) || meaning_of(line.text) == Meaning::missing; };
  if (first == lines.end() || !std::all_of(first, lines.end(), fits)) return ',';
  RawCells above;
  split_cells(first == lines.begin() ? first->comment : first[-1].text, ',', above);
  if (above.size() > 1) return ',';
  const auto lead = [](const SampleLine& line) { return value_in(line.text.substr(0, line.text.find(',')), '.'); };
  const auto skips = [&](const SampleLine& a, const SampleLine& b) { return lead(b) != lead(a).value_or(0) + 1; };
  const bool counts = std::adjacent_find(first, lines.end(), skips) == lines.end();
  if (counts == (first == lines.begin())) return counts ? ',' : '\n';
  doubt = fmt::format("line {}: '{}' may be two columns or one number; give --delimiter comma or --decimal comma",
                      first->number, first->text);
  return ',';
}

}  // namespace

char delimiter_named(const std::string& name) {
  const std::pair<std::string_view, char> known[] = {{"", 0},       {"comma", ','}, {"semicolon", ';'}, {"tab", '\t'},
                                                     {"\\t", '\t'}, {"space", ' '}, {"none", '\n'}};
  for (const auto& [word, symbol] : known) {
    if (name == word) return symbol;
  }
  if (name.size() != 1) fail("--delimiter is '{}'; give one character, or comma, semicolon, tab, space or none", name);
  return name.front();
}

char find_delimiter(const Sample& lines, const ReadOptions& options, std::string& doubt) {
  const SampleSplitter split(options);
  for (const char delimiter : {'\t', ';', '|'}) {
    if (splits_well(lines, split, delimiter, false)) return delimiter;
  }
  if (splits_well(lines, split, ' ', true)) return ' ';
  if (splits_well(lines, split, ',', false)) {
    if (options.decimal == "point") return ',';
    if (options.decimal.empty()) return settle_lone_commas(lines, doubt);
    if (std::ranges::any_of(lines, [](const SampleLine& line) { return line.text.find(",\"") != line.text.npos; })) {
      return ',';
    }
  }
  return splits_well(lines, split, ' ', false) ? ' ' : '\n';
}

char find_decimal(std::span<const SampleLine> rows, SeriesShape& shape) {
  std::size_t points = 0;
  std::size_t commas = 0;
  std::string doubt;
  const bool semicolons = shape.dialect.delimiter == ';';
  for (const SampleLine& row : rows) {
    for (const std::string_view cell : row.cells) {
      const std::optional<double> by_point = value_in(cell, '.');
      const std::optional<double> by_comma = value_in(cell, ',');
      if (by_point.has_value() != by_comma.has_value()) ++(by_point ? points : commas);
      if (!by_point || !by_comma || cell.find(semicolons ? '.' : ',') == cell.npos || !doubt.empty()) continue;
      doubt = fmt::format("line {}: '{}' may be {} or {}; give --decimal point or --decimal comma", row.number,
                          bare_cell(cell), *by_point, *by_comma);
    }
  }
  if (points + commas > 0) return commas > points ? ',' : '.';
  if (shape.doubt.empty()) shape.doubt = doubt;
  const auto has_comma = [](const SampleLine& row) { return row.text.find(',') != row.text.npos; };
  return semicolons && std::ranges::any_of(rows, has_comma) ? ',' : '.';
}

}  // namespace sigmill::sniff
