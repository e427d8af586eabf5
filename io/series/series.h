// Series in CSV, TSV and text columns, as signals. The filtered columns are the channels; the writer reads the other
// cells from the input again.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/data/file.h"
#include "io/data/stream.h"
#include "io/table/utf16.h"

namespace sigmill {

struct SeriesDialect {
  char delimiter = ',';  ///< A space stands for any run of blanks, and a line feed for a single column.
  char decimal = '.';
  std::string newline = "\n";
};

class LaterRows;  // io/series/later_rows.h

/// Once the reader has opened, only `later` changes, which has a lock; so any thread may read it.
struct SeriesText {
  explicit SeriesText(InputFile text);

  InputFile file;  ///< Seekable. UTF-16 has been turned into UTF-8.
  TextEncoding encoding = TextEncoding::bytes;
  SeriesDialect dialect;
  std::string head;                ///< All that stands above the first row, as typed.
  std::uint64_t first_line = 1;    ///< Of the first row.
  std::vector<std::string> names;  ///< As typed; empty without a header.
  std::size_t width = 1;
  std::vector<std::size_t> filtered;  ///< The column of each channel, ascending.
  std::int64_t rows = 0;
  Axis axis;
  std::shared_ptr<LaterRows> later;  ///< Never null.
};

/// For series that are joined end to end under the header of `first`: lets its writers go on to the cells of `next`.
/// Call it before the values of `next` are sent. It copies the rows, so `next` may then be closed. Throws Error,
/// without a file's name, if the columns differ.
void append_series(const SeriesText& first, const SeriesText& next);

/// Whether the file starts as columns of numbers do. It consumes nothing.
bool is_series(InputFile& file, const ReadOptions& options);

std::unique_ptr<Reader> open_series(InputFile file, const ReadOptions& options);

/// `format` is "csv", "tsv" or "txt". What was not read as a series is written as a table.
std::unique_ptr<Writer> make_series_writer(std::string_view format, OutputFile& file, const WriteOptions& options);

}  // namespace sigmill
