#include "io/series/rows.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/table/text_input.h"

namespace sigmill {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;
constexpr std::size_t kRowBlockBytes = 2 * kChunkBytes;

bool is_blank(char symbol) { return symbol == ' ' || symbol == '\t'; }

/// The first of two bytes from `at` on, or the end. It looks at eight at a time.
std::size_t find_either(std::string_view text, std::size_t at, unsigned char one, unsigned char other) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  const auto zero_bytes = [](std::uint64_t word) { return (word - kOnes) & ~word & kOnes << 7; };
  for (; std::endian::native == std::endian::little && at + sizeof kOnes <= text.size(); at += sizeof kOnes) {
    std::uint64_t word = 0;
    std::memcpy(&word, text.data() + at, sizeof word);
    const std::uint64_t found = zero_bytes(word ^ one * kOnes) | zero_bytes(word ^ other * kOnes);
    if (found != 0) return at + std::countr_zero(found) / 8;
  }
  while (at < text.size() && text[at] != static_cast<char>(one) && text[at] != static_cast<char>(other)) ++at;
  return at;
}

/// The first line end outside quotes. A quote opens only at the start of a cell, so 5" stays plain text.
std::size_t quoted_row_end(std::string_view text, char delimiter, char line_end) {
  bool may_open = true;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == line_end) return at;
    if (text[at] == '"' && may_open) at = closing_quote(text, at);
    if (at == kNowhere) break;
    may_open = text[at] == delimiter || (is_blank(text[at]) && (may_open || delimiter == ' '));
  }
  return kNowhere;
}

void check_row_bytes(std::size_t bytes, std::uint64_t line) {
  if (bytes <= kMaxLineBytes) return;
  fail("line {}: a row passes the limit of {}; check its quotes", line, describe_bytes(kMaxLineBytes));
}

}  // namespace

std::size_t closing_quote(std::string_view text, std::size_t opening) {
  std::size_t at = text.find('"', opening + 1);
  while (at != kNowhere && text.substr(at).starts_with("\"\"")) at = text.find('"', at + 2);
  return at;
}

void split_cells(std::string_view row, char delimiter, RawCells& cells, std::size_t most) {
  cells.clear();
  const bool blanks = delimiter == ' ';
  for (std::size_t at = 0; at <= row.size() && cells.size() < most; ++at) {
    std::size_t start = at;
    while (at < row.size() && is_blank(row[at]) && (blanks || row[at] != delimiter)) ++at;
    if (blanks && at == row.size()) return;
    if (blanks) start = at;
    if (at < row.size() && row[at] == '"') at = std::min(closing_quote(row, at), row.size());
    at = find_either(row, at, delimiter, blanks ? '\t' : delimiter);
    cells.emplace_back(row.data() + start, at - start);
  }
}

bool is_comment(std::string_view line) {
  return line.starts_with('#') ? is_hash_comment(line) : line.starts_with("```") || line.starts_with("~~~");
}

bool is_hash_row(std::string_view line, char delimiter, std::size_t width, std::span<const std::size_t> values) {
  if (values.empty() || line.size() < 2 || line[0] != '#' || line[1] == '#' || is_blank(line[1])) return false;
  RawCells cells;
  split_cells(line, delimiter, cells);
  const auto fits = [&](std::size_t column) {
    return value_in(cells[column], '.') || value_in(cells[column], ',') || is_moment(cells[column]);
  };
  const auto is_empty = [&](std::size_t column) { return bare_cell(cells[column]).empty(); };
  return cells.size() == width && std::ranges::all_of(values, fits) && !std::ranges::all_of(values, is_empty);
}

bool is_empty_row(std::string_view row, char delimiter) {
  return std::ranges::all_of(
      row, [&](char symbol) { return symbol == delimiter || is_blank(symbol) || symbol == '"' || symbol == '\x1A'; });
}

RowCursor::RowCursor(const SeriesText& series)
    : RowCursor(series, series.head.size(), series.file.size().value_or(0), series.first_line) {}

RowCursor::RowCursor(const SeriesText& series, std::uint64_t begin, std::uint64_t end, std::uint64_t line)
    : series_(series), offset_(begin), end_(end), line_(line) {}

std::span<const TextRow> RowCursor::next(std::size_t most) {
  while (given_ == rows_.size() && !ended_) refill();
  const auto rows = std::span(rows_).subspan(given_, std::min(most, rows_.size() - given_));
  given_ += rows.size();
  return rows;
}

void RowCursor::refill() {
  const std::size_t left = text_.size() - used_;
  check_row_bytes(left - std::min<std::size_t>(left, 1), line_);  // The last byte may be half of a CRLF.
  offset_ += std::exchange(used_, 0);
  const std::size_t wanted = std::clamp(2 * left, kRowBlockBytes, kMaxLineBytes + 2);
  text_.resize(std::min<std::uint64_t>(wanted, end_ - offset_));
  text_.resize(series_.file.read_at(offset_, std::as_writable_bytes(std::span(text_))));
  ended_ = text_.size() < wanted;
  if (ended_ && !text_.empty() && text_.back() != series_.dialect.newline.back()) text_ += series_.dialect.newline;
  rows_.clear();
  rows_.reserve(std::min(text_.size(), kRowBlockBytes) / 16);
  given_ = 0;
  index_rows();
  if (ended_ && used_ < text_.size()) fail("line {}: a quote is never closed; close it, or copy the file again", line_);
}

/// Most rows start with a digit or a letter, and so are neither empty nor comments. It stops at any other.
void RowCursor::index_plain_rows() {
  const char line_end = series_.dialect.newline.back();
  const char delimiter = series_.dialect.delimiter;
  const char* at = text_.data() + used_;
  const char* const stop = text_.data() + std::min(text_.size(), kMaxLineBytes);
  std::uint64_t line = line_;
  while (at < stop && (is_digit(*at) || is_ascii_letter(*at) || *at == '-') && *at != delimiter) {
    const auto* const end = static_cast<const char*>(std::memchr(at, line_end, stop - at));
    if (end == nullptr) break;
    std::size_t size = end - at;
    while (at[size - 1] == '\r') --size;
    TextRow& row = rows_.emplace_back();
    row.text = {at, size};
    row.line = line++;
    at = end + 1;
  }
  used_ = at - text_.data();
  line_ = line;
}

void RowCursor::index_rows() {
  const char line_end = series_.dialect.newline.back();
  const bool quotes = text_.find('"') != kNowhere;
  for (;;) {
    if (!quotes) index_plain_rows();
    const std::string_view rest = std::string_view(text_).substr(used_);
    const bool quoted = quotes && !is_comment(rest);
    const std::size_t end = quoted ? quoted_row_end(rest, series_.dialect.delimiter, line_end) : rest.find(line_end);
    if (end == kNowhere) return;
    std::string_view row = rest.substr(0, end);
    const std::uint64_t line = line_;
    line_ += 1 + (quoted ? std::ranges::count(row, line_end) : 0);
    used_ += end + 1;
    while (row.ends_with('\r')) row.remove_suffix(1);
    check_row_bytes(row.size(), line);
    if (is_row(row)) rows_.push_back({row, line});
  }
}

/// Where every column is filtered, a row of empty cells is the only way to write a row of missing values.
bool RowCursor::is_row(std::string_view text) const {
  const char delimiter = series_.dialect.delimiter;
  if (!is_empty_row(text, delimiter))
    return !is_comment(text) || is_hash_row(text, delimiter, series_.width, series_.hash_row_values);
  if (series_.filtered.size() != series_.width) return false;
  return series_.width == 1 || (delimiter != ' ' && text.find(delimiter) != kNowhere);
}

}  // namespace sigmill
