// Series in CSV, TSV and text columns, as signals. The filtered columns are the channels; the writer reads the other
// cells from the input again. Each group, and each record of a track, is an item.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/data/file.h"
#include "io/data/stream.h"
#include "io/series/values.h"
#include "io/table/utf16.h"

namespace sigmill {

struct SeriesDialect {
  char delimiter = ',';  ///< A space stands for any run of blanks, and a line feed for a single column.
  char decimal = '.';
  std::string newline = "\n";
};

struct TimeColumn {
  /// A date or a time of day in text; a number of some unit, from any origin or from 1970; Excel's days; 20240131
  /// or 202401311305; 2024.
  enum class Form { moment, clock, number, epoch, serial, digits, year };

  std::size_t column = 0;
  Form form = Form::moment;
  double unit = 1;                       ///< In seconds.
  double largest = 1;                    ///< The seconds of the largest number in the first rows.
  std::optional<std::size_t> clock;      ///< The column with the time of day, if that stands apart.
  std::size_t parts = 1;                 ///< The columns of a year, its month, its day and so on.
  std::optional<bool> day_first = true;  ///< Nothing if the first rows do not tell.

  bool is_number() const { return form != Form::moment && form != Form::clock; }
};

/// The record is in the first column.
struct TrackColumns {
  std::size_t start = 1;
  std::optional<std::size_t> end;  ///< Without one, each row is one base, and they count from 1.
};

class LaterRows;  // io/series/later_rows.h

/// Once the reader has opened, only `later` changes, which has a lock; so any thread may read it.
struct SeriesText {
  explicit SeriesText(InputFile text);

  InputFile file;  ///< Seekable. UTF-16 has been turned into UTF-8.
  bool from_workbook = false;
  TextEncoding encoding = TextEncoding::bytes;
  SeriesDialect dialect;
  std::string head;                ///< All that stands above the first row, as typed.
  std::uint64_t first_line = 1;    ///< Of the first row.
  std::vector<std::string> names;  ///< As typed; empty without a header.
  std::size_t width = 1;
  std::vector<std::size_t> filtered;  ///< The column of each channel, ascending.
  std::optional<TimeColumn> time;
  std::string unread_time;  ///< Without a time: the first cell of a column that is named as one, and why it is none.
  std::optional<TrackColumns> track;
  std::optional<std::size_t> group;
  std::optional<Axis> own_axis;  ///< From --rate, or from an oscilloscope's header.
  MissingSpellings missing;
  std::vector<std::string> units;  ///< For each column, the one that is read past; or empty.
  /// The columns of values, if labels may start with #: such a line is a row if it has values in all of these.
  std::vector<std::size_t> hash_row_values;
  std::int64_t rows = 0;
  std::shared_ptr<const Places> places;  ///< Of all the rows, in the file's order.
  std::shared_ptr<LaterRows> later;      ///< Never null.

  /// As value_in, with --missing and the column's unit.
  std::optional<double> value(std::string_view cell, std::size_t column) const {
    if (missing.empty() && units.empty()) return value_in(cell, dialect.decimal);
    return missing.value_in(cell, dialect.decimal, column < units.size() ? std::string_view(units[column]) : "");
  }
};

/// For series that are joined end to end under the header of `first`: lets its writers go on to the cells of `next`.
/// Call it before the values of `next` are sent. It copies the rows, so `next` may then be closed. Throws Error,
/// without a file's name, if the columns differ.
void append_series(const SeriesText& first, const SeriesText& next);

/// Whether the file starts as columns of numbers do. It consumes nothing.
bool is_series(InputFile& file, const ReadOptions& options);

bool is_track(InputFile& file, const ReadOptions& options);

std::unique_ptr<Reader> open_series(InputFile file, const ReadOptions& options);

/// `format` is "csv", "tsv", "txt" or "bedgraph". What was not read as a series is written as a table.
std::unique_ptr<Writer> make_series_writer(std::string_view format, OutputFile& file, const WriteOptions& options);

/// Whether a table of rows gets the column `date`. One that many inputs share has it for all of them, or for none.
enum class DateColumn { if_dated, always, never };

/// For a writer of tables: adds the columns that place the rows, which are their group, interval and date.
std::unique_ptr<Writer> with_place_columns(std::unique_ptr<Writer> table, const WriteOptions& options,
                                           DateColumn dates = DateColumn::if_dated);

/// For a writer of arrays: makes one item of a series' groups, with the rows in the file's order.
std::unique_ptr<Writer> as_one_array(std::unique_ptr<Writer> array, const WriteOptions& options);

}  // namespace sigmill
