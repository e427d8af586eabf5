// Which rows of a table of patterns are headings, and which columns hold the patterns and their names. Where that is a
// guess that leaves a pattern out or takes a word for one, a notice tells of it.
#include <algorithm>
#include <numeric>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "pipeline/stages/sequence/pattern_table.h"

namespace sigmill {
namespace {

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

}  // namespace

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
  const bool may_be_all = delimiter_ != 0 && first_rows_.size() == 1 && is_known_heading(first_rows_.front());
  return std::find_if_not(first_rows_.begin(), first_rows_.end() - (may_be_all ? 0 : 1), is_heading) -
         first_rows_.begin();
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
  has_heading_ = headings > 0;
  if (has_heading_) {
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

/// A name such as #1 or #N/A, or an empty one before a semicolon, makes a row look like a comment.
void PatternTable::check_comment(const Row& row) {
  if (delimiter_ == 0 || told_of_comment_) return;
  const std::vector<std::string> cells = row.cells.empty() ? split(row.line) : row.cells;
  const std::string_view cell = cell_at(cells, pattern_columns_.front());
  told_of_comment_ = is_pattern(cell) && !heads_patterns(cell);
  if (told_of_comment_)
    notices_.push_back(
        fmt::format("line {} starts as a comment does, so it and its like are not searched for", row.number));
}

}  // namespace sigmill
