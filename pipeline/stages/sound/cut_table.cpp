#include "pipeline/stages/sound/cut_table.h"

#include <algorithm>
#include <cmath>

#include "io/data/characters.h"
#include "io/data/scratch.h"
#include "io/data/text.h"
#include "io/table/records.h"
#include "io/table/table_reader.h"
#include "pipeline/options/lists.h"
#include "pipeline/options/parse.h"

namespace sigmill {
namespace {

/// A number, with a point or a comma, or a time such as 1:30 or 250ms.
std::optional<double> time_in_cell(std::string_view cell) try {
  std::string text(without_outer_blanks(cell));
  if (std::ranges::count(text, ',') == 1) std::ranges::replace(text, ',', '.');
  if (const std::optional<double> number = number_in(text)) return std::isfinite(*number) ? number : std::nullopt;
  const Position time = parse_position(text);
  return time.unit == Unit::seconds || time.amount == 0 ? std::optional(time.amount) : std::nullopt;
} catch (const Error&) {
  return std::nullopt;
}

/// By its first word, so that "Start (s)" and "start_time" count.
std::optional<std::size_t> column_called(const std::vector<std::string>& cells,
                                         std::initializer_list<std::string_view> names) {
  for (std::size_t column = 0; column < cells.size(); ++column) {
    const std::string name = lower_case(without_outer_blanks(cells[column]));
    const std::string word(name.begin(), std::ranges::find_if_not(name, is_ascii_letter));
    if (std::ranges::count(names, word) > 0) return column;
  }
  return std::nullopt;
}

class CutRows {
 public:
  void take(const std::vector<std::string>& cells, std::uint64_t line) {
    // Audacity puts a label's frequencies on a line of their own.
    if (std::ranges::all_of(cells, &std::string::empty) || cells.front() == "\\") return;
    if (!has_columns_ && !take_columns(cells)) return;
    const auto time = [&](std::size_t column, std::string_view name) {
      const std::string_view cell = column < cells.size() ? std::string_view(cells[column]) : "";
      if (const std::optional<double> value = time_in_cell(cell)) return *value;
      fail("line {}: the {} '{:.40}' is no time; write it as in 1.5 or 1:30", line, name, cell);
    };
    const ListedStretch stretch{time(start_, "start"), time(end_, "end"), line};
    if (stretch.end < stretch.start)
      fail("line {}: it ends at {}, before its start at {}", line, stretch.end, stretch.start);
    if (std::ssize(stretches_) == kMaxPages) fail("line {}: the limit is {} rows", line, kMaxPages);
    if (file_ && *file_ < cells.size()) {
      if (stretches_.empty()) first_file_ = cells[*file_];
      if (cells[*file_] != first_file_) fail("line {}: it lists a second file; make a table for each", line);
    }
    stretches_.push_back(stretch);
  }

  std::vector<ListedStretch> finish() {
    if (!has_columns_ && has_title_) fail("it has no columns start and end, and is no file of Audacity's labels");
    if (stretches_.empty()) fail("it lists nothing to cut out");
    return std::move(stretches_);
  }

 private:
  /// True if the row is data.
  bool take_columns(const std::vector<std::string>& cells) {
    const auto start = column_called(cells, {"start", "begin", "onset"});
    const auto end = column_called(cells, {"end", "stop", "offset"});
    if (start && end) {
      start_ = *start;
      end_ = *end;
      file_ = column_called(cells, {"file"});
      has_columns_ = true;
      return false;
    }
    // Numbers under other headings may be anything.
    has_columns_ = !has_title_ && cells.size() >= 2 && time_in_cell(cells[0]);
    has_title_ = has_title_ || (!has_columns_ && cells.size() >= 2);
    return has_columns_;
  }

  bool has_columns_ = false;
  bool has_title_ = false;
  std::size_t start_ = 0;
  std::size_t end_ = 1;
  std::optional<std::size_t> file_;
  std::string first_file_;
  std::vector<ListedStretch> stretches_;
};

}  // namespace

std::vector<ListedStretch> read_cut_table(InputFile text) {
  RecordSplitter records{TextInput(std::move(text))};
  CutRows rows;
  while (records.next()) rows.take({records.cells().begin(), records.cells().end()}, records.line());
  return rows.finish();
}

std::vector<ListedStretch> read_cut_table(const Settings& settings, std::string_view option) {
  constexpr std::uint64_t kMostTableBytes = std::uint64_t{1} << 30;
  const std::string path = settings.text(option);
  CutRows rows;
  const auto take = [&](std::span<const std::string_view> cells, std::uint64_t line) {
    rows.take({cells.begin(), cells.end()}, line);
  };
  if (settings.read_workbook(path, take)) return rows.finish();
  const ReadText read = settings.open_text(path);
  Scratch text;
  for (std::string block(kChunkBytes, '\0'); !block.empty();) {
    block.resize(read(block));
    text.append(block);
    if (text.size() > kMostTableBytes) fail("it passes the limit of {}", describe_bytes(kMostTableBytes));
  }
  return read_cut_table(std::move(text).as_input(path));
}

}  // namespace sigmill
