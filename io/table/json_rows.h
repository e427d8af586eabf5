// Reads the rows of a JSON table one at a time: an array of rows, or JSON Lines. A row is an object, an array or one
// value, and holds nothing nested.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "io/table/text_input.h"

namespace sigmill {

/// Whether text that starts like this is JSON, and not a delimited table whose first name is in brackets.
bool is_json_text(std::string_view start);

class JsonRows {
 public:
  explicit JsonRows(TextInput input);

  /// Moves to the next row. False means the end of the file.
  bool next();

  /// Strings without their escapes, and other values as typed. A key that the row lacks is null.
  std::span<const std::string> cells() const { return cells_; }

  /// The keys of the first row, if it is an object.
  const std::vector<std::string>& names() const { return names_; }

  std::uint64_t line() const { return line_; }

 private:
  static constexpr int kEnd = -1;

  int peek();
  char take();
  int skip_space();
  bool accept(char symbol);
  void expect(char symbol);
  [[noreturn]] void refuse(std::string_view expected);

  void read_object();
  void read_array();
  std::string read_value();
  std::string read_string();
  char32_t read_hex_unit();

  TextInput input_;
  bool in_array_ = false;
  std::uint64_t rows_ = 0;
  std::uint64_t line_ = 1;
  std::vector<std::string> names_;
  std::vector<std::string> cells_;
};

}  // namespace sigmill
