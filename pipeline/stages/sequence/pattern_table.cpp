#include "pipeline/stages/sequence/pattern_table.h"

#include <algorithm>

#include "filters/match/pattern.h"
#include "filters/match/prosite.h"
#include "io/data/characters.h"
#include "io/data/text.h"
#include "pipeline/options/lists.h"

namespace sigmill {
namespace {

constexpr std::size_t kTellingRows = 64;
constexpr std::size_t kTellingBytes = 1 << 20;
constexpr std::size_t kMostTableColumns = 1 << 14;

/// Whether a quoted cell goes on in the next line. A quote in mid-cell, as for inches, opens none.
bool ends_in_quotes(std::string_view line) {
  bool quoted = false;
  for (std::size_t at = 0; (at = line.find('"', at)) != std::string_view::npos; ++at) {
    quoted = !quoted && (at == 0 || std::string_view("\t;,\"").find(line[at - 1]) != std::string_view::npos);
  }
  return quoted;
}

}  // namespace

bool PatternTable::is_pattern(std::string_view cell) const try {
  const std::string ours =
      rules_.prosite ? match::translate_prosite(cell, rules_.alphabet).front().pattern : std::string(cell);
  match::parse_units(ours, rules_.alphabet, false, [](auto, auto) {});
  return true;
} catch (const Error&) {
  return false;
}

/// Those that are more likely in a pattern than in a name.
std::size_t PatternTable::plain_letters(std::string_view cell) const {
  const std::string_view letters = rules_.alphabet == match::Alphabet::dna ? "ACGTUNacgtun" : "ACDEFGHIKLMNPQRSTVWYX";
  return std::ranges::count_if(cell, [&](char byte) { return letters.find(byte) != std::string_view::npos; });
}

/// Quotes are as in CSV. A comma inside a repeat parts nothing.
std::vector<std::string> PatternTable::split(std::string_view line) const {
  if (delimiter_ == 0) return {std::string(without_outer_blanks(line))};
  std::vector<std::string> cells(1);
  bool quoted = false;
  std::size_t repeat_end = 0;
  for (std::size_t i = 0; i < line.size() && cells.size() <= kMostTableColumns; ++i) {
    const char byte = line[i];
    if (byte == '{' || byte == '(') {
      const std::size_t end = line.find_first_not_of("0123456789, ", i + 1);
      if (end != std::string_view::npos && (line[end] == '}' || line[end] == ')')) repeat_end = end;
    }
    if (byte == '"' && quoted && line.substr(i + 1).starts_with('"')) {
      cells.back() += line[i++];
    } else if (byte == '"' && (quoted || without_outer_blanks(cells.back()).empty())) {
      quoted = !quoted;
    } else if (quoted || i < repeat_end || (byte != delimiter_ && (delimiter_ != ' ' || byte != '\t'))) {
      cells.back() += byte;
    } else if (delimiter_ != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) {
    for (std::size_t at = 0; (at = cell.find("\xC2\xA0", at)) != std::string::npos;) cell.replace(at, 2, " ");
    cell = std::string(without_outer_blanks(cell));
  }
  return cells;
}

/// Blanks mean nothing inside a pattern, so they part cells only where a line starts with what is rather a name.
void PatternTable::choose_delimiter() {
  const auto parted_by = [&](char delimiter) {
    delimiter_ = delimiter;
    return static_cast<std::size_t>(std::ranges::count_if(first_rows_, [&](const Row& row) {
      return row.line.find(delimiter) != std::string::npos && split(without_outer_blanks(row.line)).size() > 1;
    }));
  };
  const auto starts_with_name = [&](const Row& row) {
    const std::string first = split(row.line).front();
    const bool enzyme = rules_.alphabet == match::Alphabet::dna && first.find('I') != std::string::npos &&
                        first != lower_case(first) && 2 * plain_letters(first) < first.size();
    return enzyme || (!is_pattern(first) && !is_pattern(row.line));
  };
  constexpr std::string_view kDelimiters = "\t;,";
  const char best = std::ranges::max(kDelimiters, {}, parted_by);
  if (parted_by(best) > 0) return;
  if (parted_by(' ') == first_rows_.size() && (wanted_ > 1 || std::ranges::any_of(first_rows_, starts_with_name)))
    return;
  delimiter_ = std::ranges::any_of(first_rows_, [](const Row& row) { return row.line.starts_with('"'); }) ? ',' : 0;
}

void PatternTable::take_row(const Row& row) const {
  if (std::ranges::all_of(row.cells, &std::string::empty)) return;
  std::array<std::string_view, 2> patterns;
  for (std::size_t i = 0; i < wanted_; ++i) {
    patterns[i] = cell_at(row.cells, pattern_columns_[i]);
    if (!patterns[i].empty()) continue;
    fail("line {}: column {} is empty; give each row {}", row.number, pattern_columns_[i] + 1,
         wanted_ == 1 ? "a pattern" : "a name, a forward primer and a reverse one");
  }
  take_(name_column_ ? cell_at(row.cells, *name_column_) : "", std::span(patterns).first(wanted_), row.number);
}

void PatternTable::hold(Row row, std::size_t bytes) {
  if (decided_) return take_row(row);
  first_rows_.push_back(std::move(row));
  first_bytes_ += bytes;
  if (first_rows_.size() == kTellingRows || first_bytes_ > kTellingBytes) finish();
}

void PatternTable::add_comment(Row row) {
  if (decided_) return check_comment(row);
  if (first_comments_.size() == kTellingRows) first_comments_.pop_back();
  first_comments_.push_back(std::move(row));
}

void PatternTable::add_line(std::string_view line, std::size_t number) {
  const std::string_view bare = without_outer_blanks(line);
  if (open_row_) {
    open_row_->line += " " + std::string(line);
    if (open_row_->line.size() > kTellingBytes) finish();
    if (ends_in_quotes(open_row_->line)) return;
    const Row row = *std::exchange(open_row_, std::nullopt);
    add_whole_line(row.line, row.number);
  } else if (starts_comment(bare.front())) {
    add_comment({std::string(line.substr(0, kTellingBytes / kTellingRows)), {}, number});
  } else if (ends_in_quotes(line)) {
    open_row_ = Row{std::string(line), {}, number};
  } else {
    add_whole_line(line, number);
  }
}

void PatternTable::add_whole_line(std::string_view line, std::size_t number) {
  if (!decided_ && line.starts_with("sep=")) return;
  // A long list, or a long pattern, is not copied.
  const bool is_long = line.size() > kTellingBytes && line.find_first_of("\t;,") == std::string_view::npos;
  if (is_long) finish();
  if (wanted_ == 1 && delimiter_ == 0 && (decided_ || is_long)) {
    const std::string_view pattern = without_outer_blanks(line);
    return take_("", {&pattern, 1}, number);
  }
  hold(decided_ ? Row{"", split(line), number} : Row{std::string(line), {}, number}, line.size());
}

void PatternTable::add_row(std::span<const std::string_view> cells, std::size_t number) {
  Row row{"", std::vector<std::string>(cells.size()), number};
  std::ranges::transform(cells, row.cells.begin(), without_outer_blanks);
  if (row.cells.empty()) return;
  if (row.cells.front().starts_with('#')) return add_comment(std::move(row));
  delimiter_ = '\t';
  hold(std::move(row), cells.size());
}

void PatternTable::finish() {
  if (open_row_) fail("line {}: a quote is not closed; end the cell with one", open_row_->number);
  if (first_rows_.empty()) return;
  if (delimiter_ == 0) {
    choose_delimiter();
    for (Row& row : first_rows_) row.cells = split(row.line);
  }
  choose_columns();
  decided_ = true;
  for (const Row& row : std::exchange(first_comments_, {})) check_comment(row);
  for (const Row& row : std::exchange(first_rows_, {})) take_row(row);
}

}  // namespace sigmill
