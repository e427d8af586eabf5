// One table for many inputs. Each input's rows are collected apart, and join the table in input order if it succeeds.
#pragma once

#include <mutex>

#include "io/table/table.h"
#include "pipeline/job/output.h"
#include "pipeline/job/staged_file.h"

namespace sigmill {

class SharedTable {
 public:
  /// One input's rows as text: first the pieces that wait in the table's scratch file, then the rest.
  struct Fragment {
    std::optional<TableFormat> format;
    std::vector<std::pair<std::uint64_t, std::size_t>> parked;
    std::string rest;
  };

  SharedTable(const Output& output, std::filesystem::path path) : output_(output), path_(std::move(path)) {}

  /// Fills `fragment`, with `file` in the last column. Several such writers may work at once.
  std::unique_ptr<Writer> make_writer(Fragment& fragment, std::string file, const Executor& executor);

  /// Moves a fragment's text out of memory, for one that must wait for its turn.
  void park(Fragment& fragment);

  /// Throws Error if the fragment has other columns than those before it.
  void expect_fits(const Fragment& fragment) const;
  void append(const Fragment& fragment);

  /// Puts the table in place, unless nothing was appended.
  void commit();

 private:
  void write(std::string_view rows);

  const Output& output_;
  std::filesystem::path path_;
  std::optional<TableFormat> format_;
  std::optional<StagedFile> staged_;
  bool has_rows_ = false;
  std::mutex scratch_mutex_;
  std::optional<OutputFile> scratch_;
};

}  // namespace sigmill
