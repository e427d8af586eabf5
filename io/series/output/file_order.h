// Undoes what the reader did for the stages: the groups of a series become one item again, in the file's order.
#pragma once

#include "io/data/stream.h"

namespace sigmill {

/// A Writer for one item, whose rows need not be all of the file's.
class RowSink {
 public:
  virtual ~RowSink() = default;
  virtual void begin(const Header& header) = 0;

  /// `first` rises from call to call. It counts the file's rows, and lies outside them for a kernel's tail or padding.
  virtual void write(std::int64_t first, const Array& rows) = 0;
  virtual void finish() = 0;
};

/// Whether the item is a signal whose rows are those of a series' file.
bool has_file_rows(const Header& header);

/// It takes only such items. Those that are out of order wait in the temporary folder.
std::unique_ptr<Writer> in_file_order(std::unique_ptr<RowSink> sink, std::uint64_t max_bytes);

/// A writer that is chosen when the first header shows what comes.
std::unique_ptr<Writer> chosen_by_header(std::function<std::unique_ptr<Writer>(const Header&)> choose);

}  // namespace sigmill
