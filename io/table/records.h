// Splits delimited text into records of cells, without copying them: RFC 4180, and what else is found in the wild.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "io/table/text_input.h"

namespace sigmill {

/// The delimiter is a tab, semicolon, comma, bar or a run of blanks: the first of these that most of the first lines
/// hold. Lines end in LF, CRLF or CR. Comments (#) and Excel's `sep=` line are skipped above the first record.
class RecordSplitter {
 public:
  explicit RecordSplitter(TextInput input);

  /// Moves to the next record. False means the end of the file.
  bool next();

  /// Without quotes and padding, and valid until the next call of next(). A blank line has none.
  std::span<const std::string_view> cells() const { return cells_; }

  /// Where the record starts, from 1.
  std::uint64_t line() const { return line_; }

  /// A space stands for any run of spaces and tabs.
  char delimiter() const { return delimiter_; }

 private:
  void skip_preamble();
  bool is_padding(char symbol) const { return delimiter_ != '\t' && (symbol == ' ' || symbol == '\t'); }

  // These return where they stopped, or nothing if that depends on text which has not been read yet.
  std::optional<std::size_t> split(std::string_view text);
  std::optional<std::size_t> take_quoted(std::string_view text, std::size_t at);
  std::size_t take_bare(std::string_view text, std::size_t at);

  void undouble_quotes();

  TextInput input_;
  bool ended_ = false;  // input_ holds all that is left.
  char delimiter_ = 0;
  std::array<bool, 256> ends_cell_{};
  std::vector<std::string_view> cells_;
  std::vector<std::size_t> with_quotes_;  // The cells that hold doubled quotes.
  std::uint64_t line_ = 0;
  std::uint64_t next_line_ = 1;
  std::uint64_t inner_breaks_ = 0;
};

}  // namespace sigmill
