#include "io/series/sniff/sniff.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "io/data/text.h"
#include "io/series/sniff/dialect.h"
#include "io/series/tracks.h"
#include "io/table/json_rows.h"

namespace sigmill::sniff {
namespace {

/// A title may have this many lines more than the data below it. Beyond that, the text is prose.
constexpr std::size_t kTitleLines = 8;

std::size_t usual_width(const Sample& lines) {
  std::map<std::size_t, std::size_t, std::greater<>> counts;
  for (const SampleLine& line : lines) counts[line.cells.size()] += has_digit(line.text) ? 1 : 0;
  return std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; })->first;
}

/// The columns that hold numbers or moments more than words, judged where a title is least likely to be.
std::vector<std::size_t> value_columns(const Sample& lines, std::size_t width) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < width; ++column) {
    std::size_t values = 0;
    std::size_t words = 0;
    for (const SampleLine& line : std::span(lines).subspan(lines.size() / 3)) {
      const Meaning meaning = column < line.cells.size() ? meaning_of(line.cells[column]) : Meaning::missing;
      if (meaning != Meaning::missing) ++(meaning == Meaning::word ? words : values);
    }
    if (values > 0 && values >= words) columns.push_back(column);
  }
  return columns;
}

/// pandas heads unnamed columns with ,0,1,2.
bool is_numbered_header(const RawCells& cells) {
  for (std::size_t column = 1; column < cells.size(); ++column) {
    if (cells[column] != std::to_string(column - 1)) return false;
  }
  return cells.size() > 1 && cells.front().empty();
}

/// The index of the first line of data, or the number of lines if there is none.
std::size_t find_first_row(const Sample& lines, std::size_t width) {
  const std::vector<std::size_t> columns = value_columns(lines, width);
  const auto count = [&](std::size_t line, Meaning meaning) {
    const RawCells& cells = lines[line].cells;
    return static_cast<std::size_t>(std::ranges::count_if(
        columns, [&](std::size_t column) { return column < cells.size() && meaning_of(cells[column]) == meaning; }));
  };
  const auto values = [&](std::size_t line) { return count(line, Meaning::number) + count(line, Meaning::moment); };
  const auto is_full = [&](std::size_t line) { return lines[line].cells.size() >= width; };
  std::size_t first = 0;
  while (first < lines.size() && !(is_full(first) && values(first) > 0 && count(first, Meaning::word) == 0)) ++first;
  if (first == lines.size()) return first;
  if (first == 0 && is_numbered_header(lines.front().cells)) return 1;
  // Rows with gaps or stray words are data too, if a header stands above them.
  std::size_t top = first;
  while (top > 0 && (values(top - 1) > 0 || (count(top - 1, Meaning::word) == 0 && is_full(top - 1)))) --top;
  if (top > 0 && is_full(top - 1) && !bare_cell(lines[top - 1].cells[columns.back()]).empty()) return top;
  while (first > top && is_full(first - 1) && count(first - 1, Meaning::word) == 0) --first;
  return first;
}

/// Between blanks, the unit in "time (s)" is no column of its own.
std::vector<std::string> names_among(const RawCells& cells, char delimiter) {
  std::vector<std::string> names;
  for (const std::string_view cell : cells) {
    if (delimiter == ' ' && !names.empty() && (cell.starts_with('(') || cell.starts_with('['))) {
      names.back().append(" ").append(cell);
    } else {
      names.emplace_back(cell);
    }
  }
  return names;
}

/// Whether `lower` gives the units of the names in `upper`.
bool is_unit_line(const RawCells& upper, const RawCells& lower) {
  constexpr std::size_t kUnitBytes = 6;
  const auto names_time = [](std::string_view cell) {
    return lower_case(bare_cell(cell)) == "time" || lower_case(bare_cell(cell)) == "date";
  };
  if (std::ranges::any_of(lower, names_time) && std::ranges::none_of(upper, names_time)) return false;
  return upper.size() > 1 && upper.size() == lower.size() && std::ranges::all_of(upper, is_word_cell) &&
         std::ranges::all_of(lower, [](std::string_view cell) { return bare_cell(cell).size() <= kUnitBytes; });
}

void find_names(const Sample& lines, std::size_t first, SeriesShape& shape) {
  const char delimiter = shape.dialect.delimiter;
  RawCells cells;
  split_cells(lines[first].comment, delimiter, cells);
  if (first > 0) {
    const bool units = first > 1 && delimiter != ' ' && is_unit_line(lines[first - 2].cells, lines[first - 1].cells);
    // Campbell Scientific's loggers write their station, the names, the units and how each was sampled.
    const bool campbell = first == 4 && bare_cell(lines[0].cells.front()) == "TOA5";
    split_cells(lines[campbell ? 1 : first - (units ? 2 : 1)].text, delimiter, cells);
  } else if (lines[first].comment.empty() || names_among(cells, delimiter).size() != shape.width) {
    return;
  }
  std::vector<std::string> names = names_among(cells, delimiter);
  const bool blanks = delimiter == ' ' || delimiter == '\t';
  if (names.size() + 1 == shape.width && bare_cell(lines[first].cells.back()).empty()) names.emplace_back();
  if (names.size() + 1 == shape.width && blanks) names.emplace(names.begin());  // R leaves its row names unnamed.
  if (names.size() == shape.width || (names.size() > shape.width && delimiter != ' ')) {
    shape.width = names.size();
    shape.names = std::move(names);
  } else if (names.size() > 1 && !blanks) {
    shape.doubt = fmt::format(
        "line {} has {} and the header has {}; quote numbers with decimal commas, or give --header no if that is a "
        "title",
        lines[first].number, counted(shape.width, "cell"), names.size());
  }
}

/// Prose and settings hold numbers too, but not in even columns.
bool is_regular(std::span<const SampleLine> rows, std::size_t title_lines, const SeriesShape& shape) {
  if (title_lines > (rows.size() == 1 ? 1 : kTitleLines + rows.size())) return false;
  std::size_t even = 0;
  for (const SampleLine& row : rows) {
    const auto words = static_cast<std::size_t>(std::ranges::count_if(row.cells, is_word_cell));
    const bool loose = shape.dialect.delimiter == ' ' || rows.size() == 1;
    const bool wordy = words == row.cells.size() || (loose && 2 * words > row.cells.size());
    even += row.cells.size() == shape.width && !wordy ? 1 : 0;
  }
  return 2 * even > rows.size() || (2 * even == rows.size() && title_lines <= 1 && shape.dialect.delimiter != ' ');
}

/// Lines that start with # are rows too if they fit the columns, and the first of those holds labels.
void add_hash_rows(Sample& lines, Sample& hashed, SeriesShape& shape, const SampleSplitter& split) {
  const char delimiter = shape.dialect.delimiter;
  for (SampleLine& line : hashed) split(line, delimiter, line.cells);
  const bool all_hashed = lines.size() == 1 && !hashed.empty() && hashed.back().offset > lines.front().offset;
  std::vector<std::size_t> values = value_columns(lines, shape.width);
  if (all_hashed && values.empty()) {
    shape.width = lines.front().cells.size();
    values = value_columns(hashed, shape.width);
  }
  if (values.empty() || values.front() == 0) return;
  // Above a header, they are comments whatever they hold.
  const std::size_t first = find_first_row(lines, shape.width);
  const std::size_t top = first == 0 ? 0 : lines[first - 1].offset;
  for (const SampleLine& line : hashed) {
    if (line.offset >= top && is_hash_row(line.text, delimiter, shape.width, values)) lines.push_back(line);
  }
  std::ranges::sort(lines, {}, &SampleLine::offset);
  for (SampleLine& line : lines) {
    if (!line.comment.empty() && is_hash_row("#" + std::string(line.comment), delimiter, shape.width, values))
      line.comment = {};
  }
  shape.hash_row_values = std::move(values);
}

/// Rigol's oscilloscopes give the first time and the step in their line of units, under Start and Increment.
bool read_scope_header(const Sample& lines, SeriesShape& shape) {
  if (lines.size() < 3 || lines[1].cells.empty() || lines[1].cells.front() != "Sequence") return false;
  const auto under = [&](std::string_view name) {
    const std::size_t column = std::ranges::find(lines[0].cells, name) - lines[0].cells.begin();
    const bool present = column < std::min(lines[0].cells.size(), lines[1].cells.size());
    return present ? value_in(lines[1].cells[column], '.').value_or(NAN) : NAN;
  };
  const double step = under("Increment");
  if (!std::isnormal(step) || step < 0 || !std::isfinite(under("Start"))) return false;
  const double rate = std::abs(std::round(1 / step) * step - 1) < 1e-9 ? std::round(1 / step) : 1 / step;
  shape.axis = {.origin = under("Start"), .steps = rate, .unit = "s"};
  shape.names.assign(lines[0].cells.begin(), lines[0].cells.end());
  shape.width = shape.names.size();
  shape.head_bytes = lines[2].offset;
  shape.first_line = lines[2].number;
  return true;
}

std::optional<TrackColumns> track_among(std::span<const SampleLine> lines, const SeriesShape& shape, bool declared) {
  std::vector<RawCells> rows(lines.size());
  std::ranges::transform(lines, rows.begin(), &SampleLine::cells);
  return find_track(rows, shape.names, shape.dialect.delimiter, declared);
}

}  // namespace
}  // namespace sigmill::sniff

namespace sigmill {

bool is_markup_text(std::string_view text) {
  if (!text.starts_with('<')) return is_json_text(text);
  const std::size_t second = text.find_first_not_of(" \t\r\n", text.find_first_of("\r\n"));
  return text.starts_with("<?") || text.starts_with("<!") || second == text.npos ||
         text.find("</", second) != text.npos || text[second] == '<';
}

std::optional<SeriesShape> sniff_series(std::string_view text, bool whole, std::string_view ending,
                                        const ReadOptions& options) {
  using namespace sniff;
  if (is_markup_text(text)) return std::nullopt;
  SeriesShape shape;
  shape.dialect.newline = newline_of(text);
  char delimiter = delimiter_named(options.delimiter);
  Sample hashed;
  Sample lines = sample_lines(text, whole, shape.dialect.newline.back(), delimiter, hashed);
  if (lines.empty()) return std::nullopt;
  if (delimiter == 0)
    delimiter = find_delimiter(lines.size() == 1 && !has_digit(lines.front().text) && !hashed.empty() ? hashed : lines,
                               options, shape.doubt);
  shape.dialect.delimiter = delimiter;
  const SampleSplitter split(options);
  for (SampleLine& line : lines) split(line, delimiter, line.cells);
  if (read_scope_header(lines, shape)) return shape;
  shape.width = usual_width(lines);
  add_hash_rows(lines, hashed, shape, split);

  std::size_t first = find_first_row(lines, shape.width);
  if (first == 0 && options.header == "yes") first = 1;
  if (first >= lines.size()) return std::nullopt;
  const auto rows = std::span(lines).subspan(first);
  if (options.delimiter.empty() && !is_regular(rows, first, shape)) return std::nullopt;
  if (options.header == "no" && first == 1 && lines.front().cells.size() == shape.width) first = 0;
  if (options.header != "no") find_names(lines, first, shape);
  shape.head_bytes = lines[first].offset;
  shape.first_line = lines[first].number;
  shape.dialect.decimal = options.decimal.empty() ? find_decimal(rows, shape) : options.decimal == "comma" ? ',' : '.';
  const bool declared = ending == ".bedgraph" || ending == ".bdg" || ending == ".bg" ||
                        text.substr(0, shape.head_bytes).find("type=bedGraph") != text.npos;
  if (options.as != ReadAs::signal) shape.track = track_among(rows, shape, declared);
  return shape;
}

}  // namespace sigmill
