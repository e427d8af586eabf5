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

  /// Give it lines or rows, and none that is blank or a comment. All three throw Error with the line.
  void add_line(std::string_view line, std::size_t number);
  void add_row(std::span<const std::string_view> cells, std::size_t number);
  void finish();

  const std::vector<std::string>& notices() const { return notices_; }

 private:
  struct Row {
    std::string line;
    std::vector<std::string> cells;
    std::size_t number;
  };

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
  std::size_t first_bytes_ = 0;
  bool decided_ = false;
  char delimiter_ = 0;  // None for one pattern a line; a space stands for any blanks.
  std::vector<std::size_t> pattern_columns_;
  std::optional<std::size_t> name_column_;
  std::vector<std::string> notices_;
};

}  // namespace sigmill
