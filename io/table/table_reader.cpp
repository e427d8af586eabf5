#include "io/table/table_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <deque>

#include "io/data/text.h"
#include "io/data/words.h"
#include "io/table/json_rows.h"
#include "io/table/records.h"

namespace sigmill {
namespace {

/// The rows that are read ahead to tell a header from data, and a delimiter at each line's end from a column.
constexpr std::size_t kRowsAhead = 16;

struct HeldRow {
  std::vector<std::string> cells;
  std::uint64_t line = 0;
};

bool is_word(const std::string& cell) { return !number_in(cell); }
bool is_value(const std::string& cell) { return !std::isnan(number_in(cell).value_or(NAN)); }

/// A header has words and no numbers, or a word above a number.
bool is_header(const std::vector<std::string>& first, const std::vector<std::string>& second) {
  if (std::ranges::none_of(first, is_value)) return std::ranges::any_of(first, is_word);
  for (std::size_t column = 0; column < std::min(first.size(), second.size()); ++column) {
    if (is_word(first[column]) && is_value(second[column])) return true;
  }
  return false;
}

/// Undoes the escapes of TSV. Any other backslash stays.
std::string unescape_tsv(std::string_view cell) {
  constexpr std::string_view kLetters = "tnr\\\"";
  constexpr std::string_view kMeanings = "\t\n\r\\\"";
  std::string text;
  for (; !cell.empty(); cell.remove_prefix(1)) {
    const std::size_t named = cell.size() > 1 && cell[0] == '\\' ? kLetters.find(cell[1]) : std::string_view::npos;
    unsigned char byte = 0;
    if (named != std::string_view::npos) {
      text += kMeanings[named];
      cell.remove_prefix(1);
    } else if (cell.size() > 3 && cell.starts_with("\\x") &&
               std::from_chars(&cell[2], &cell[2] + 2, byte, 16).ptr == &cell[2] + 2) {
      text += static_cast<char>(byte);
      cell.remove_prefix(3);
    } else {
      text += cell[0];
    }
  }
  return text;
}

/// The cell's meaning, which may lie in `spare`.
std::string_view plain_cell(std::string_view cell, char delimiter, std::string& spare) {
  if (delimiter == ',') {
    const bool guards_formula = cell.starts_with('\'') && cell.find_first_of("=@+-") == cell.find_first_not_of("' \t");
    return guards_formula && cell.size() > 1 ? cell.substr(1) : cell;
  }
  if (delimiter == '\t' && cell.find('\\') != std::string_view::npos) return spare = unescape_tsv(cell);
  if (const std::size_t comma = cell.find(','); comma != std::string_view::npos) {
    spare = cell;
    spare[comma] = '.';
    if (number_in(spare)) return spare;
  }
  return cell;
}

class TableReader final : public Reader {
 public:
  explicit TableReader(TextInput input) {
    if (is_json_text(input.rest())) {
      json_.emplace(std::move(input));
    } else {
      records_.emplace(std::move(input));
    }
  }

  std::optional<Header> next_item() override {
    if (std::exchange(begun_, true)) return std::nullopt;
    for (HeldRow row; ahead_.size() < kRowsAhead; row.cells.clear()) {
      if (!read_row([&](std::string_view cell) { row.cells.emplace_back(cell); })) break;
      row.line = line();
      ahead_.push_back(row);
    }
    Header header{.layout = {.kind = Kind::table}, .format = json_ ? "json" : "csv"};
    if (ahead_.empty()) return header;
    columns_ = count_columns();
    std::vector<std::string> names = take_names();
    names.resize(columns_);
    for (std::size_t column = 0; column < columns_; ++column) {
      const bool real = !ahead_.empty() && column < ahead_[0].cells.size() && is_value(ahead_[0].cells[column]);
      header.layout.columns.push_back({names[column], real ? ColumnType::real : ColumnType::text});
    }
    return header;
  }

  std::optional<Chunk> read() override {
    std::vector<Strings> columns(columns_);
    std::size_t bytes = 0;
    while (bytes < kChunkBytes) {
      std::size_t cells = 0;
      bool spills = false;
      const auto take = [&](std::string_view cell) {
        if (cells < columns_) columns[cells].push_back(cell);
        spills = spills || (cells >= columns_ && (json_ || !cell.empty()));
        bytes += cell.size() + sizeof(std::size_t);
        ++cells;
      };
      const bool held = !ahead_.empty();
      if (held) std::ranges::for_each(ahead_.front().cells, take);
      if (!held && !read_row(take)) break;
      if (spills || cells < columns_) {
        fail("line {} has {}, and the first row has {}; make the rows equal, or start a title above them with #",
             held ? ahead_.front().line : line(), counted(cells, "cell"), columns_);
      }
      if (held) ahead_.pop_front();
    }
    if (bytes == 0) return std::nullopt;
    return Table{{std::make_move_iterator(columns.begin()), std::make_move_iterator(columns.end())}};
  }

 private:
  /// Gives `take` the cells of the next row that is not blank.
  template <class Take>
  bool read_row(const Take& take) {
    if (json_) {
      if (!json_->next()) return false;
      if (json_->cells().empty()) fail("line {}: a row has no cells; remove it", line());
      std::ranges::for_each(json_->cells(), take);
      return true;
    }
    while (records_->next()) {
      for (const std::string_view cell : records_->cells()) take(plain_cell(cell, records_->delimiter(), spare_));
      if (!records_->cells().empty()) return true;
    }
    return false;
  }

  std::uint64_t line() const { return json_ ? json_->line() : records_->line(); }

  std::size_t count_columns() const {
    std::size_t count = ahead_.front().cells.size();
    const auto ends_empty = [&](const HeldRow& row) {
      return row.cells.size() < count || row.cells[count - 1].empty();
    };
    while (records_ && count > 1 && std::ranges::all_of(ahead_, ends_empty)) --count;
    return count;
  }

  std::vector<std::string> take_names() {
    if (json_ && !json_->names().empty()) return json_->names();
    std::vector<std::string> first = ahead_.front().cells;
    if ((json_ && columns_ == 1) || !is_header(first, ahead_[ahead_.size() > 1 ? 1 : 0].cells)) return {};
    ahead_.pop_front();
    return first;
  }

  std::optional<JsonRows> json_;
  std::optional<RecordSplitter> records_;
  std::deque<HeldRow> ahead_;
  std::string spare_;
  std::size_t columns_ = 0;
  bool begun_ = false;
};

}  // namespace

std::unique_ptr<Reader> open_table(InputFile file) { return std::make_unique<TableReader>(TextInput(std::move(file))); }

std::optional<double> number_in(std::string_view cell) {
  while (cell.starts_with(' ')) cell.remove_prefix(1);
  while (cell.ends_with(' ')) cell.remove_suffix(1);
  if (cell.empty() || cell == "NA" || cell == "null" || cell == "#N/A") return std::nan("");
  if (cell.starts_with('+') && !cell.starts_with("+-")) cell.remove_prefix(1);
  return number_from<double>(cell);
}

}  // namespace sigmill
