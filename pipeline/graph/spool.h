// A finished array, for a Whole step: in memory as far as the budget allows, and in a scratch file past that.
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
  /// at a time.
  std::shared_ptr<Spool> sibling(Layout layout) const;

  /// Its length is known.
  const Layout& layout() const { return layout_; }

  void append(const ChunkPtr& chunk);

  /// Copies the rows from `first` on until `to` is full, converting as copy_samples does. Threads may read at once.
  template <class T>
  void read(std::int64_t first, std::span<T> to) const {
    while (!to.empty()) {
      const PlacedChunk placed = chunk_at(first, divide_up(to.size(), layout_.row_samples()));
      const Array& array = std::get<Array>(*placed.chunk);
      const std::size_t skipped = first - placed.begin;
      const std::size_t count = std::min(to.size(), (array.rows() - skipped) * array.row_samples());
      copy_samples(array, skipped, to.first(count));
      to = to.subspan(count);
      first = placed.begin + length_of(*placed.chunk);
    }
  }

  /// Gives the memory back, for a step that has read all that it needs.
  void clear();

 private:
  struct Entry {
    std::int64_t begin = 0;
    ChunkPtr chunk;  // Null if it is on disk, at `offset`.
    std::uint64_t offset = 0;
    std::size_t rows = 0;
  };

  PlacedChunk chunk_at(std::int64_t row, std::size_t wanted_rows) const;

  Layout layout_;
  Budget& budget_;
  std::uint64_t held_bytes_ = 0;
  std::vector<Entry> entries_;
  std::shared_ptr<std::optional<OutputFile>> disk_ = std::make_shared<std::optional<OutputFile>>();
};

}  // namespace sigmill
