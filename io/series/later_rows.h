// The rows of the files that follow a series in one signal. They wait in one scratch file, so that any number of files
// takes one descriptor. One thread may add rows while another reads them.
#pragma once

#include <mutex>

#include "io/series/rows.h"

namespace sigmill {

class LaterRows {
 public:
  void add(const SeriesText& series);

  std::int64_t rows() const;

  /// The rows of a block, each after its length. It is empty past the last one that has been added.
  std::string block(std::size_t index) const;

 private:
  mutable std::mutex mutex_;
  std::optional<OutputFile> spool_;
  std::vector<std::uint64_t> block_ends_;
  std::int64_t rows_ = 0;
};

/// One pass over the rows of a series, and then over its later ones.
class JoinedCursor {
 public:
  explicit JoinedCursor(const SeriesText& series) : series_(series), first_(series), left_in_first_(series.rows) {}

  /// Of all the files that have been appended so far.
  std::int64_t rows() const { return series_.rows + series_.later->rows(); }

  /// As RowCursor::next.
  std::span<const TextRow> next(std::size_t most);

 private:
  const SeriesText& series_;
  RowCursor first_;
  std::int64_t left_in_first_;
  std::size_t blocks_read_ = 0;
  std::string block_;
  std::vector<TextRow> rows_;
  std::size_t given_ = 0;
};

}  // namespace sigmill
