#include "io/series/sniff/sample.h"

#include <cmath>
#include <utility>

#include "io/data/text.h"
#include "io/series/tracks.h"

namespace sigmill::sniff {
namespace {

constexpr std::size_t kSampleLines = 1000;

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

}  // namespace

Meaning meaning_of(std::string_view cell) {
  constexpr std::size_t kLongestValueBytes = 4096;  // A longer cell is not worth parsing many times over.
  if (cell.size() > kLongestValueBytes) return Meaning::word;
  std::optional<double> value = value_in(cell, '.');
  if (!value) value = value_in(cell, ',');
  if (value) return std::isnan(*value) ? Meaning::missing : Meaning::number;
  return is_moment(cell) ? Meaning::moment : Meaning::word;
}

std::string newline_of(std::string_view text) {
  const std::size_t at = sample_row_end(text, past_marks(text), '\n');
  if (at == text.size()) return text.find('\r') == text.npos ? "\n" : "\r";
  return text.substr(0, at).ends_with('\r') ? "\r\n" : "\n";
}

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

void SampleSplitter::operator()(const SampleLine& line, char delimiter, RawCells& cells) const {
  split_cells(line.text, delimiter, cells);
  for (std::string_view& cell : cells) {
    if (missing_.has(cell) && is_word_cell(cell)) cell = "";
    if (!drops_units_ || !is_word_cell(cell)) continue;
    const std::string_view unit = unit_in(cell, '.').empty() ? unit_in(cell, ',') : unit_in(cell, '.');
    const bool may_be_name = line.number == 1 && !unit.empty() && is_ascii_letter(unit.front());
    if (!unit.empty() && !may_be_name) cell = without_unit(cell, unit);
  }
}

}  // namespace sigmill::sniff
