// One table for many inputs. Each input's rows are collected apart, and join the table in input order if it succeeds.
#pragma once

#include "io/table/table.h"
#include "pipeline/job/outputs/output.h"
#include "pipeline/job/outputs/row_store.h"
#include "pipeline/job/outputs/staged_file.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {

class SharedTable {
 public:
  /// One input's rows as text, without the first one's separator: the pieces that wait in the store, then the rest.
  struct Fragment {
    std::vector<Column> columns;
    std::vector<RowStore::Piece> parked;
    std::string rest;
    std::uint64_t size = 0;
    std::uint64_t checksum = 0;
    std::optional<std::uint64_t> offset;  ///< In the table, once appended.
  };

  SharedTable(const Output& output, std::filesystem::path path, RowStore& store, bool page_column, bool date_column)
      : output_(output), path_(std::move(path)), store_(store), page_column_(page_column), date_column_(date_column) {}

  std::string describe() const { return output_name(path_); }
  bool has_page_column() const { return page_column_; }

  /// Fills `fragment`, with `file` in the last column. Several such writers may work at once.
  std::unique_ptr<Writer> make_writer(Fragment& fragment, std::string file, const Executor& executor);

  /// Adds text to a fragment, and parks it when it grows large.
  void extend(Fragment& fragment, std::string_view rows);

  /// Moves a fragment's text out of memory.
  void park(Fragment& fragment);

  /// Throws Error if the fragment has other columns than those before it.
  void expect_fits(const Fragment& fragment) const;
  void append(Fragment& fragment);

  /// Puts the table in place, unless nothing was appended.
  void commit();

 private:
  const Output& output_;
  std::filesystem::path path_;
  RowStore& store_;
  bool page_column_;
  bool date_column_;
  std::optional<TableFormat> format_;
  std::optional<StagedFile> staged_;
  bool has_rows_ = false;
};

}  // namespace sigmill
