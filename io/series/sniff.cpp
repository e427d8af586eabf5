#include "io/series/sniff.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/series/rows.h"
#include "io/series/tracks.h"
#include "io/series/values.h"
#include "io/table/json_rows.h"

namespace sigmill {
namespace {

constexpr std::size_t kSampleLines = 1000;

/// A title may have this many lines more than the data below it. Beyond that, the text is prose.
constexpr std::size_t kTitleLines = 8;

struct SampleLine {
  std::string_view text;
  std::size_t offset = 0;
  std::uint64_t number = 0;
  std::string_view comment;  // The one just above it, without its #.
  RawCells cells;
};

using Sample = std::vector<SampleLine>;

enum class Meaning { missing, number, moment, word };

Meaning meaning_of(std::string_view cell) {
  constexpr std::size_t kLongestValueBytes = 4096;  // A longer cell is not worth parsing many times over.
  if (cell.size() > kLongestValueBytes) return Meaning::word;
  std::optional<double> value = value_in(cell, '.');
  if (!value) value = value_in(cell, ',');
  if (value) return std::isnan(*value) ? Meaning::missing : Meaning::number;
  return is_moment(cell) ? Meaning::moment : Meaning::word;
}

bool is_number_cell(std::string_view cell) { return meaning_of(cell) == Meaning::number; }
bool is_word_cell(std::string_view cell) { return meaning_of(cell) == Meaning::word; }
bool has_digit(std::string_view text) { return std::ranges::any_of(text, is_digit); }

/// Where the row that starts at `begin` ends, whichever the delimiter is. Quoted cells may hold line breaks.
std::size_t sample_row_end(std::string_view text, std::size_t begin, char line_end) {
  if (is_comment(text.substr(begin))) return std::min(text.find(line_end, begin), text.size());
  std::size_t at = begin;
  for (; at < text.size() && text[at] != line_end; ++at) {
    if (text[at] != '"' || (at > begin && std::string_view("\t;,|").find(text[at - 1]) == text.npos)) continue;
    if (const std::size_t close = closing_quote(text, at); close != text.npos) at = close;
  }
  return at;
}

std::size_t past_marks(std::string_view text) {
  std::size_t at = 0;
  while (text.substr(at).starts_with(kUtf8Mark)) at += kUtf8Mark.size();
  return at;
}

/// Spreadsheets break the lines within a cell with LF, whatever ends their rows.
std::string newline_of(std::string_view text) {
  const std::size_t at = sample_row_end(text, past_marks(text), '\n');
  if (at == text.size()) return text.find('\r') == text.npos ? "\n" : "\r";
  return text.substr(0, at).ends_with('\r') ? "\r\n" : "\n";
}

/// Excel's `sep=` line sets `delimiter` if it is 0. Comments go to `hashed`, since some may be rows.
Sample sample_lines(std::string_view text, bool whole, char line_end, char& delimiter, Sample& hashed) {
  Sample lines;
  std::string_view comment;
  std::size_t at = past_marks(text);
  for (std::uint64_t number = 1; at < text.size() && lines.size() < kSampleLines; ++number) {
    const std::size_t end = sample_row_end(text, at, line_end);
    const std::uint64_t first = number;
    number += std::ranges::count(text.substr(at, end - at), line_end);
    if (end == text.size() && !whole) break;
    std::string_view line = text.substr(at, end - at);
    while (line.ends_with('\r')) line.remove_suffix(1);
    if (is_comment(line)) {
      comment = line.starts_with('#') ? line.substr(1) : "";
      if (hashed.size() < kSampleLines) hashed.push_back({line, at, first, {}, {}});
    } else if (lines.empty() && is_browser_line(line)) {
      comment = "";
    } else if (line.size() == 5 && line.starts_with("sep=")) {
      if (delimiter == 0) delimiter = line.back();
    } else if (line.find_first_not_of(" \t,;\x1A") != line.npos) {
      lines.push_back({line, at, first, std::exchange(comment, {}), {}});
    }
    at = end + 1;
  }
  return lines;
}

char delimiter_named(const std::string& name) {
  const std::pair<std::string_view, char> known[] = {{"", 0},       {"comma", ','}, {"semicolon", ';'}, {"tab", '\t'},
                                                     {"\\t", '\t'}, {"space", ' '}, {"none", '\n'}};
  for (const auto& [word, symbol] : known) {
    if (name == word) return symbol;
  }
  if (name.size() != 1) fail("--delimiter is '{}'; give one character, or comma, semicolon, tab, space or none", name);
  return name.front();
}

/// Splits a line as the options would have it read: without what --missing names, and with --columns without units.
class SampleSplitter {
 public:
  explicit SampleSplitter(const ReadOptions& options)
      : missing_(options.series.missing), drops_units_(!options.columns.empty()) {}

  void operator()(const SampleLine& line, char delimiter, RawCells& cells) const {
    split_cells(line.text, delimiter, cells);
    for (std::string_view& cell : cells) {
      if (missing_.has(cell) && is_word_cell(cell)) cell = "";
      if (!drops_units_ || !is_word_cell(cell)) continue;
      const std::string_view unit = unit_in(cell, '.').empty() ? unit_in(cell, ',') : unit_in(cell, '.');
      const bool may_be_name = line.number == 1 && !unit.empty() && is_ascii_letter(unit.front());
      if (!unit.empty() && !may_be_name) cell = without_unit(cell, unit);
    }
  }

 private:
  MissingSpellings missing_;
  bool drops_units_;
};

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

bool is_markup_text(std::string_view text) {
  if (!text.starts_with('<')) return is_json_text(text);
  const std::size_t second = text.find_first_not_of(" \t\r\n", text.find_first_of("\r\n"));
  return text.starts_with("<?") || text.starts_with("<!") || second == text.npos ||
         text.find("</", second) != text.npos || text[second] == '<';
}

std::optional<SeriesShape> sniff_series(std::string_view text, bool whole, std::string_view ending,
                                        const ReadOptions& options) {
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
