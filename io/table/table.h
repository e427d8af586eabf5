// Tables as text: TSV, CSV, JSON, JSON Lines, BED, GTF and bedGraph, as whole files or as pieces that are made apart
// and joined.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "io/data/file.h"
#include "io/data/stream.h"
#include "io/table/cells.h"

namespace sigmill {

/// A table's own columns. A signal or a spectrum gives its axis (`time`, `sample`, `frequency` or `period`), then one
/// column for each channel, or two if it is complex. Other kinds are an Error.
std::vector<Column> table_columns(const Layout& layout);

/// Tells the pages of a file apart, from 1.
inline Column page_column() { return {"page", ColumnType::integer}; }

/// A file is head(), then the rows, then tail(). Every row's text opens with a separator (a comma in JSON, nothing in
/// the others), so fragments of rows can be concatenated freely; only the file's first separator() is dropped.
class TableFormat {
 public:
  /// `format` is "tsv", "csv", "json", "jsonl", "bed", "gtf" or "bedgraph". The last three have no head and no
  /// constants, and throw Error for columns that are not those of hits or windows. "labels" is Audacity's: TSV
  /// without a head, from the columns start and end on.
  TableFormat(std::string_view format, std::vector<Column> columns);

  const std::vector<Column>& columns() const { return columns_; }

  std::string head() const;
  std::string_view tail() const;
  std::string_view separator() const { return style_ == TableStyle::json ? "," : ""; }

  /// The values of columns that follow the chunk's own and are the same in each row, such as `page` and `file`.
  using Constant = std::variant<std::int64_t, std::string>;

  /// The rows of a Table, or of an Array whose first row is row `first_row` of the item that `layout` describes.
  /// A float32 is spelled with the digits that a float32 needs.
  std::string rows(const Chunk& chunk, const Layout& layout, std::int64_t first_row,
                   const std::vector<Constant>& constants = {}, const Executor& executor = {}) const;

 private:
  TableStyle style_;
  bool has_head_;
  std::vector<Column> columns_;
  std::vector<std::string> prefixes_;  // What stands before each column's cell.
};

/// Writes tables, signals and spectra. Several items must have the same columns, and follow each other under one head.
std::unique_ptr<Writer> make_table_writer(std::string_view format, OutputFile& file, const WriteOptions& options);

}  // namespace sigmill
