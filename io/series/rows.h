// Cuts a series' text into rows and cells and changes no byte, so that they can be written again as typed.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/series/series.h"

namespace sigmill {

using RawCells = std::vector<std::string_view>;

/// Enough work to be worth a task.
inline constexpr std::size_t kSeriesCellsPerTask = 8192;

/// The place of the quote that closes the one at `opening`, or npos.
std::size_t closing_quote(std::string_view text, std::size_t opening);

/// Cells keep their quotes. With a space for a delimiter they have no padding. It stops after `most` of them.
void split_cells(std::string_view row, char delimiter, RawCells& cells, std::size_t most = SIZE_MAX);

/// A # comment, or the fence that came with a table which was copied from Markdown.
bool is_comment(std::string_view line);

/// Whether a line that starts with # is a row, whose label starts so. It must have a value, or none, in each of
/// `values`.
bool is_hash_row(std::string_view line, char delimiter, std::size_t width, std::span<const std::size_t> values);

/// Whether there is nothing but blanks, quotes and delimiters.
bool is_empty_row(std::string_view row, char delimiter);

struct TextRow {
  std::string_view text;  ///< Without its line end.
  std::uint64_t line = 0;
};

/// One pass over the rows below the header, without comments and blank rows.
class RowCursor {
 public:
  explicit RowCursor(const SeriesText& series);
  /// Over the bytes from `begin`, where the line `line` starts a row, to `end`.
  RowCursor(const SeriesText& series, std::uint64_t begin, std::uint64_t end, std::uint64_t line);

  /// The line after the rows that it has looked at, which at the end are all.
  std::uint64_t line() const { return line_; }

  /// From one to `most` rows, valid until the next call. None means the end of the file.
  std::span<const TextRow> next(std::size_t most);

 private:
  void refill();
  void index_rows();
  void index_plain_rows();
  bool is_row(std::string_view text) const;

  const SeriesText& series_;
  std::uint64_t offset_;  // Of text_ in the file.
  std::uint64_t end_;
  std::uint64_t line_;
  std::string text_;
  std::size_t used_ = 0;
  bool ended_ = false;
  std::vector<TextRow> rows_;
  std::size_t given_ = 0;
};

}  // namespace sigmill
