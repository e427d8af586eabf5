// Reads patterns from lines or rows: one on each, or a table with their names, with or without a heading. The first
// rows decide how cells are parted, and which columns hold the patterns.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "filters/match/query.h"

namespace sigmill {

class PatternTable {
 public:
  /// `name` is empty where a row has none.
  using Take = std::function<void(std::string_view name, std::span<const std::string_view> patterns, std::size_t line)>;

  /// Each row has `wanted` patterns, which is 1 or 2.
  PatternTable(const match::Rules& rules, std::size_t wanted, Take take)
      : rules_(rules), wanted_(wanted), take_(std::move(take)) {}

  /// Give it lines or rows, and no line that is blank. All three throw Error with the line.
  void add_line(std::string_view line, std::size_t number);
  void add_row(std::span<const std::string_view> cells, std::size_t number);
  void finish();

  const std::vector<std::string>& notices() const { return notices_; }

  /// Each line was one pattern, and no more.
  bool is_bare_list() const { return delimiter_ == 0 && !has_heading_; }

 private:
  struct Row {
    std::string line;
    std::vector<std::string> cells;
    std::size_t number;
  };

  static std::string_view cell_at(const std::vector<std::string>& cells, std::size_t column) {
    return column < cells.size() ? std::string_view(cells[column]) : "";
  }

  void add_whole_line(std::string_view line, std::size_t number);
  void add_comment(Row row);
  void check_comment(const Row& row);
  void hold(Row row, std::size_t bytes);
  void choose_delimiter();
  void choose_columns();
  bool is_known_heading(const Row& row) const;
  std::size_t count_heading_rows() const;
  void read_heading(const Row& heading, std::vector<std::size_t>& scores);
  std::vector<std::string> split(std::string_view line) const;
  bool is_pattern(std::string_view cell) const;
  std::size_t plain_letters(std::string_view cell) const;
  void take_row(const Row& row) const;

  match::Rules rules_;
  std::size_t wanted_;
  Take take_;
  std::vector<Row> first_rows_;
  std::vector<Row> first_comments_;
  std::optional<Row> open_row_;  // Its last cell has a line break.
  bool told_of_comment_ = false;
  std::size_t first_bytes_ = 0;
  bool decided_ = false;
  bool has_heading_ = false;
  char delimiter_ = 0;  // None for one pattern a line; a space stands for any blanks.
  std::vector<std::size_t> pattern_columns_;
  std::optional<std::size_t> name_column_;
  std::vector<std::string> notices_;
};

}  // namespace sigmill
