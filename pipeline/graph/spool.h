// An array that waits for a Whole step or for another input: in memory as far as the budget allows, and in a scratch
// file past that.
#pragma once

#include <optional>
#include <vector>

#include "io/data/file.h"
#include "io/data/header.h"
#include "pipeline/graph/budget.h"
#include "pipeline/graph/copy_samples.h"
#include "pipeline/graph/input_block.h"

namespace sigmill {

class Spool {
 public:
  Spool(Layout layout, Budget& budget);
  ~Spool() { clear(); }
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;

  /// An empty spool with the same scratch file, since there may be more items than descriptors. Append to one of them
  /// at a time. It holds `granted_bytes` without asking the budget.
  std::shared_ptr<Spool> sibling(Layout layout, std::size_t granted_bytes = 0) const;

  /// Its length is known.
  const Layout& layout() const { return layout_; }

  void append(const ChunkPtr& chunk);

  /// Copies the rows from `first` on until `to` is full, converting as copy_samples does. Threads may read at once.
  template <class T>
  void read(std::int64_t first, std::span<T> to) const {
    while (!to.empty()) {
      const std::size_t rows = std::min<std::size_t>(run_from(first), divide_up(to.size(), layout_.row_samples()));
      const std::size_t count = std::min(to.size(), rows * layout_.row_samples());
      copy_samples(rows_at(first, rows), 0, to.first(count));
      to = to.subspan(count);
      first += static_cast<std::int64_t>(rows);
    }
  }

  /// How many rows from `first` on lie together; 0 past the end.
  std::int64_t run_from(std::int64_t first) const;

  /// No more rows than that, as they were appended. It copies nothing that is in memory.
  Array rows_at(std::int64_t first, std::size_t count) const;

  /// Gives back the memory, or the disk, of rows that will not be read again.
  void forget_before(std::int64_t row);
  void clear() { forget_before(kEndless); }

 private:
  struct Entry {
    std::int64_t begin = 0;
    ChunkPtr chunk;  // Null if it is on disk, at `offset`.
    std::uint64_t offset = 0;
    std::size_t rows = 0;
    bool granted = false;
  };

  const Entry& entry_at(std::int64_t row) const;

  Layout layout_;
  Budget& budget_;
  std::size_t granted_bytes_ = 0;  // What is left of them.
  std::vector<Entry> entries_;
  std::shared_ptr<std::optional<OutputFile>> disk_ = std::make_shared<std::optional<OutputFile>>();
};

}  // namespace sigmill
