#include "pipeline/stages/sequence/pattern_table.h"

#include <algorithm>
#include <numeric>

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

/// Whether one of the cell's words, or its singular, is among `words`, which have a space on either side.
bool has_word_of(std::string_view cell, std::string_view words) {
  constexpr std::size_t kLongestHeading = 60;
  std::string word;
  for (const char byte : cell.size() > kLongestHeading ? "" : lower_case(cell) + " ") {
    if (is_ascii_letter(byte)) {
      word += byte;
      continue;
    }
    if (word.size() > 4 && word.ends_with('s')) word.pop_back();
    if (words.find(" " + std::exchange(word, "") + " ") != std::string_view::npos) return true;
  }
  return false;
}

/// Several of these are valid patterns.
bool heads_patterns(std::string_view cell) {
  return has_word_of(cell,
                     " sequence seq pattern primer guide sgrna grna crrna sirna shrna mirna spacer protospacer barcode "
                     "index adapter adaptor oligo probe motif peptide site target kmer forward reverse fwd rev "
                     "dna cdna rna umi bait ");
}

bool heads_names(std::string_view cell) { return has_word_of(cell, " name id label sample "); }

/// Unlike "sample 1", which is a name.
bool only_heads_names(std::string_view cell) { return heads_names(cell) && std::ranges::none_of(cell, is_digit); }

std::string_view cell_at(const std::vector<std::string>& cells, std::size_t column) {
  return column < cells.size() ? std::string_view(cells[column]) : "";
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

/// By its words. In a list, a word in capitals that is a pattern, as PEPTIDE is, stays one.
bool PatternTable::is_known_heading(const Row& row) const {
  constexpr std::size_t kShortestBarcode = 4;
  const std::string_view cell = cell_at(row.cells, pattern_columns_.front());
  if (delimiter_ == 0) {
    const bool capitals = std::ranges::none_of(cell, [](char byte) { return byte >= 'a' && byte <= 'z'; });
    return heads_patterns(cell) && !(is_pattern(cell) && (capitals || cell.size() < kShortestBarcode));
  }
  const bool is_word = cell.size() < kShortestBarcode || 5 * plain_letters(cell) <= 3 * cell.size();
  return heads_patterns(cell) || (is_word && std::ranges::any_of(row.cells, only_heads_names));
}

/// The rows above the first pattern. One with a slip in its pattern is no heading, and will be refused.
std::size_t PatternTable::count_heading_rows() const {
  const auto is_heading = [&](const Row& row) {
    const std::string_view cell = cell_at(row.cells, pattern_columns_.front());
    return is_known_heading(row) ||
           (delimiter_ != 0 && !is_pattern(cell) && 5 * plain_letters(cell) <= 3 * cell.size());
  };
  return std::find_if_not(first_rows_.begin(), first_rows_.end() - 1, is_heading) - first_rows_.begin();
}

void PatternTable::read_heading(const Row& heading, std::vector<std::size_t>& scores) {
  const std::size_t best = std::ranges::max(scores);
  for (std::size_t column = std::min(heading.cells.size(), scores.size()); column-- > 0;) {
    if (heads_names(heading.cells[column])) {
      name_column_ = column;
      scores[column] = 0;
    } else if (heads_patterns(heading.cells[column]) && 2 * scores[column] >= best) {
      scores[column] += best;
    }
  }
}

void PatternTable::choose_columns() {
  std::vector<std::size_t> scores(wanted_);
  for (const Row& row : first_rows_) {
    scores.resize(std::max(scores.size(), row.cells.size()));
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const std::string& cell = row.cells[column];
      if (heads_patterns(cell)) continue;
      scores[column] += delimiter_ != 0 && is_pattern(cell) ? 2 * plain_letters(cell) + 2 : plain_letters(cell) / 2;
    }
  }
  // Of equal columns the later one is taken, since names come first.
  std::vector<std::size_t> ranked(scores.size());
  const auto rank = [&] {
    std::iota(ranked.rbegin(), ranked.rend(), 0);
    std::ranges::stable_sort(ranked, std::greater(), [&](std::size_t column) { return scores[column]; });
    pattern_columns_.assign(ranked.begin(), ranked.begin() + static_cast<std::ptrdiff_t>(wanted_));
    std::ranges::sort(pattern_columns_);
  };
  rank();
  const std::size_t headings = count_heading_rows();
  if (headings > 0) {
    const Row& heading = first_rows_[headings - 1];
    read_heading(heading, scores);
    rank();
    if (wanted_ == 2 && has_word_of(cell_at(heading.cells, pattern_columns_[0]), " reverse rev r "))
      std::swap(pattern_columns_[0], pattern_columns_[1]);
    if (headings > 1 || !is_known_heading(heading) || is_pattern(cell_at(heading.cells, pattern_columns_[0]))) {
      notices_.push_back(fmt::format("{} taken for a heading, and not searched for",
                                     headings > 1 ? fmt::format("all down to line {} is", heading.number)
                                                  : fmt::format("line {}, '{}', is", heading.number,
                                                                cell_at(heading.cells, pattern_columns_[0]))));
    }
    first_rows_.erase(first_rows_.begin(), first_rows_.begin() + static_cast<std::ptrdiff_t>(headings));
  } else if (const Row& row = first_rows_.front();
             first_rows_.size() > 1 && heads_patterns(cell_at(row.cells, pattern_columns_[0]))) {
    notices_.push_back(fmt::format("line {}, '{}', is searched for; if it is a heading, start it with #", row.number,
                                   cell_at(row.cells, pattern_columns_[0])));
  }
  for (std::size_t column = 0; column < scores.size(); ++column) {
    if (std::ranges::count(pattern_columns_, column) > 0 || column == name_column_) continue;
    const auto all_rows = [&](auto test) {
      return std::ranges::all_of(first_rows_, [&](const Row& row) { return test(cell_at(row.cells, column)); });
    };
    constexpr std::size_t kPrimerLike = 6;
    if (all_rows([&](std::string_view cell) { return plain_letters(cell) >= kPrimerLike && is_pattern(cell); })) {
      notices_.push_back(fmt::format("column {} holds patterns too, which are not searched for", column + 1));
    } else if (!name_column_ && !all_rows([](std::string_view cell) { return cell.empty(); })) {
      name_column_ = column;
    }
  }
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

void PatternTable::add_line(std::string_view line, std::size_t number) {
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
  if (row.cells.empty() || row.cells.front().starts_with('#')) return;
  delimiter_ = '\t';
  hold(std::move(row), cells.size());
}

void PatternTable::finish() {
  if (first_rows_.empty()) return;
  if (delimiter_ == 0) {
    choose_delimiter();
    for (Row& row : first_rows_) row.cells = split(row.line);
  }
  choose_columns();
  decided_ = true;
  for (const Row& row : std::exchange(first_rows_, {})) take_row(row);
}

}  // namespace sigmill
