// Parses the filtered columns of a series into doubles, a block of rows at a time and in parallel.
#pragma once

#include "io/series/rows.h"

namespace sigmill {

class ValueParser {
 public:
  /// The series must have its number of rows.
  ValueParser(const SeriesText& series, const ReadOptions& options)
      : series_(series), executor_(options.executor), notify_(options.notify), cursor_(series), left_(series.rows) {}

  /// From one to `most` rows, which must not be more than are left.
  Array next(std::int64_t most);
  void skip(std::int64_t rows);

  /// The rows of the last call, until the next.
  std::span<const TextRow> text() const { return rows_; }

 private:
  void take_rows(std::int64_t most);
  void parse(const TextRow& row, RawCells& cells, double* out) const;
  [[noreturn]] void refuse(const TextRow& row, std::size_t column, std::string_view cell) const;
  void mention_sentinels(std::span<const double> values);
  void mention_odd_end(const TextRow& row) const;

  const SeriesText& series_;
  Executor executor_;
  Notify notify_;
  RowCursor cursor_;
  std::int64_t left_;
  std::span<const TextRow> rows_;
  bool mentioned_sentinel_ = false;
};

}  // namespace sigmill
