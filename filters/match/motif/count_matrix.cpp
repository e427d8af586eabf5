#include "filters/match/motif/count_matrix.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

namespace sigmill::match {
namespace {

constexpr double kUsualSites = 20;
constexpr double kLargestCount = 1e15;
constexpr double kRounding = 0.021;  // Of the sum of four shares with two decimals.

[[noreturn]] void refuse_line(std::size_t line, const std::string& cause) {
  throw Error("line " + std::to_string(line) + ": " + cause);
}

/// Commas part the numbers, unless semicolons or tabs do; then they are decimal marks.
std::vector<std::string> matrix_words(std::string_view line) {
  const bool decimal_comma =
      line.substr(0, line.find_last_not_of(" \t;") + 1).find_first_of(";\t") != std::string_view::npos;
  std::vector<std::string> words(1);
  for (const char byte : line) {
    if (byte == ',' && decimal_comma) {
      words.back() += '.';
    } else if (std::string_view(" \t,;[]|:=\"\xC2\xA0").find(byte) == std::string_view::npos) {
      words.back() += byte;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

std::optional<double> number_of(std::string_view word) {
  double number = 0;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  return error == std::errc() && stop == word.data() + word.size() ? std::optional(number) : std::nullopt;
}

std::optional<std::size_t> base_of(std::string_view word) {
  const std::size_t at = word.size() == 1 ? std::string_view("ACGTacgtxxxUxxxu").find(word[0]) : std::string_view::npos;
  return at == std::string_view::npos || word == "x" ? std::nullopt : std::optional(at % 4);
}

/// Such a row is no comment, and to skip it would drop a position.
bool starts_with_sheet_error(std::string_view line) {
  constexpr std::array kErrors = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
  return std::ranges::any_of(kErrors, [&](const char* error) { return line.starts_with(error); });
}

std::string first_word(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return std::string(text.substr(0, text.find_first_of(" \t")));
}

double sum_of(const BaseValues& column) { return std::accumulate(column.begin(), column.end(), 0.0); }

/// Whether they all count about as many sites.
bool have_equal_sums(const std::vector<BaseValues>& columns) {
  const auto [least, most] = std::ranges::minmax(columns, {}, sum_of);
  return sum_of(most) - sum_of(least) <= 2 * kRounding * sum_of(most);
}

/// In four rows of four, only the sums tell which way the positions run.
std::vector<BaseValues> turned_if_uneven(const std::vector<BaseValues>& columns) {
  std::vector<BaseValues> turned(columns.size());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    for (std::size_t j = 0; j < columns.size(); ++j) turned[i][j] = columns[j][i];
  }
  return !have_equal_sums(columns) && have_equal_sums(turned) ? turned : columns;
}

/// 1, 2, 3 and so on, or the same from 0.
bool are_positions(const std::vector<double>& values) {
  const auto skips = [](double one, double next) { return next != one + 1; };
  return !values.empty() && values.front() <= 1 && std::ranges::adjacent_find(values, skips) == values.end();
}

}  // namespace

void CountMatrixReader::add_line(std::string_view line, std::size_t number) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
  if ((line.starts_with('#') && !starts_with_sheet_error(line)) || line.starts_with("sep=")) return;
  if (line.starts_with('>')) return open(first_word(line.substr(1)), number);
  if (line.starts_with("MOTIF ") || line.starts_with("MOTIF\t")) {
    meme_ = true;
    return open(first_word(line.substr(6)), number);
  }
  const std::vector<std::string> words = matrix_words(line);
  if (words.empty()) {
    if (!name_ && rows_.size() == 4 && rows_[0].values.size() != 4) close();
  } else if (!take_meme_line(words, number)) {
    take_row(words, number);
  }
}

/// False for a row of numbers, and outside MEME's format. All else there is comment, its background too.
bool CountMatrixReader::take_meme_line(const std::vector<std::string>& words, std::size_t number) {
  meme_ = meme_ || (words.size() > 1 && words[0] == "MEME" && words[1] == "version");
  if (!meme_ || (in_meme_matrix_ && number_of(words[0]))) return false;
  in_meme_matrix_ = words[0] == "letter-probability";
  if (!in_meme_matrix_) return true;
  if (!name_ || !rows_.empty()) refuse_line(number, "this matrix has no line MOTIF; put one with its name above it");
  heading_ = {0, 1, 2, 3};
  for (std::size_t i = 1; i + 1 < words.size(); ++i) {
    if (words[i] == "w") width_ = number_of(words[i + 1]);
    if (words[i] == "nsites") sites_ = number_of(words[i + 1]);
    if (words[i] == "alength" && words[i + 1] != "4")
      refuse_line(number, "the alphabet is not DNA or RNA; give a matrix of bases");
  }
  return true;
}

void CountMatrixReader::take_row(const std::vector<std::string>& words, std::size_t number) {
  const auto is_base = [](const std::string& word) { return base_of(word).has_value(); };
  if (rows_.empty() && (words.size() == 4 || words.size() == 5) && std::all_of(words.end() - 4, words.end(), is_base)) {
    std::transform(words.end() - 4, words.end(), heading_.emplace().begin(),
                   [](const auto& word) { return *base_of(word); });
    if (!std::ranges::is_permutation(*heading_, std::array<std::size_t, 4>{0, 1, 2, 3}))
      refuse_line(number, "a base is named twice");
    return;
  }
  Row row{base_of(words[0]), {}, number};
  if (row.base && !name_ && rows_.size() == 4) close();
  if (row.base && rows_.size() == 1 && !rows_[0].base && are_positions(rows_[0].values)) rows_.clear();
  if (words.size() > kMaxMotifWidth + (row.base ? 1 : 0) || rows_.size() == kMaxMotifWidth) {
    refuse_line(number, "the matrix is wider than the limit of " + std::to_string(kMaxMotifWidth));
  }
  row.values.reserve(words.size());
  for (std::size_t i = row.base ? 1 : 0; i < words.size(); ++i) {
    const std::optional<double> value = number_of(words[i]);
    if (!value)
      refuse_line(number, "'" + words[i].substr(0, 40) + "' is no count; give JASPAR, MEME, or rows of numbers");
    if (!(*value >= 0 && *value <= kLargestCount)) {
      refuse_line(number, words[i] + " is out of range; give counts or shares from 0 to 1e15, and not log odds");
    }
    row.values.push_back(*value);
  }
  if (rows_.empty() && !name_) first_line_ = number;
  rows_.push_back(std::move(row));
}

void CountMatrixReader::open(std::string name, std::size_t number) {
  close();
  name_ = std::move(name);
  first_line_ = number;
  in_meme_matrix_ = false;
}

std::vector<BaseValues> CountMatrixReader::columns_of_rows() const {
  const bool labelled = std::ranges::any_of(rows_, [](const Row& row) { return row.base.has_value(); });
  const bool by_base = labelled || (!heading_ && (rows_.size() == 4 || rows_[0].values.size() != 4));
  std::vector<double> firsts(rows_.size());
  std::ranges::transform(rows_, firsts.begin(),
                         [](const Row& row) { return row.values.size() == 5 ? row.values[0] : NAN; });
  const std::size_t numbered = heading_ && !by_base && !meme_ && are_positions(firsts) ? 1 : 0;
  const std::size_t numbers = by_base ? rows_[0].values.size() : 4;
  for (const Row& row : rows_) {
    if (row.values.size() == numbered + numbers) continue;
    refuse_line(row.line, "the matrix is ragged: this row has " + std::to_string(row.values.size()) + " numbers, and " +
                              std::to_string(numbers) + " are due");
  }
  if (numbers == 0 || (by_base && rows_.size() != 4)) {
    refuse_line(first_line_, "the matrix has " + std::to_string(rows_.size()) + " rows of " + std::to_string(numbers) +
                                 " numbers; give one for each of A, C, G and T");
  }
  std::vector<BaseValues> columns(by_base ? numbers : rows_.size());
  std::array<bool, 4> seen{};
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const std::size_t base = rows_[i].base.value_or(i);
    if (by_base && std::exchange(seen[base], true)) refuse_line(rows_[i].line, "this base has a row already");
    for (std::size_t j = 0; j < numbers; ++j) {
      (by_base ? columns[j][base] : columns[i][heading_ ? (*heading_)[j] : j]) = rows_[i].values[numbered + j];
    }
  }
  return by_base && !labelled && numbers == 4 ? turned_if_uneven(columns) : columns;
}

void CountMatrixReader::close() {
  if (rows_.empty()) {
    if (name_) refuse_line(first_line_, "no matrix of counts follows this name");
    return;
  }
  std::vector<BaseValues> columns = columns_of_rows();
  if (width_ && *width_ != static_cast<double>(columns.size())) {
    refuse_line(first_line_,
                "the matrix has " + std::to_string(columns.size()) + " rows, and states another number as w");
  }
  if (std::ranges::count(columns, 0.0, sum_of) > 0) refuse_line(first_line_, "a column of the matrix has no count");
  const auto is_shares = [](const BaseValues& column) { return std::abs(sum_of(column) - 1) < kRounding; };
  if (std::ranges::all_of(columns, is_shares)) {
    const double sites = sites_ > 0 && sites_ < kLargestCount ? *sites_ : kUsualSites;
    for (BaseValues& column : columns) std::ranges::for_each(column, [&](double& share) { share *= sites; });
  }
  if (matrices_.size() == kMaxMotifs)
    refuse_line(first_line_, "the matrices pass the limit of " + std::to_string(kMaxMotifs));
  const std::string bare = matrices_.empty() ? bare_name_ : bare_name_ + "-" + std::to_string(matrices_.size() + 1);
  matrices_.push_back({name_ && !name_->empty() ? *name_ : bare, std::move(columns)});
  rows_.clear();
  name_.reset();
  heading_.reset();
  width_ = sites_ = std::nullopt;
}

std::vector<CountMatrix> CountMatrixReader::finish() {
  close();
  if (matrices_.empty()) throw Error("it holds no matrix; give JASPAR, MEME, or four rows of counts");
  return std::move(matrices_);
}

}  // namespace sigmill::match
