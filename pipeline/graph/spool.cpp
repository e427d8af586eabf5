#include "pipeline/graph/spool.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {

Spool::Spool(Layout layout, Budget& budget) : layout_(std::move(layout)), budget_(budget) { layout_.length = 0; }

std::shared_ptr<Spool> Spool::sibling(Layout layout) const {
  auto other = std::make_shared<Spool>(std::move(layout), budget_);
  other->disk_ = disk_;
  return other;
}

void Spool::append(const ChunkPtr& chunk) {
  const Array& array = std::get<Array>(*chunk);
  if (array.rows() == 0) return;
  layout_.type = array.type();
  Entry entry{.begin = *layout_.length, .rows = array.rows()};
  if (budget_.try_acquire(array.bytes().size())) {
    held_bytes_ += array.bytes().size();
    entry.chunk = chunk;
  } else {
    if (!*disk_) disk_->emplace(make_scratch_file(), true);
    entry.offset = (*disk_)->size();
    try {
      (*disk_)->write(array.bytes());
    } catch (const Error& error) {
      fail("the data does not fit in memory, and its scratch file failed ({}); TMPDIR names another folder",
           error.what());
    }
  }
  entries_.push_back(std::move(entry));
  *layout_.length += length_of(*chunk);
}

PlacedChunk Spool::chunk_at(std::int64_t row, std::size_t wanted_rows) const {
  if (row < 0 || row >= *layout_.length || entries_.empty()) throw Error("internal fault: a read past a spool's end");
  const Entry& entry = std::ranges::upper_bound(entries_, row, {}, &Entry::begin)[-1];
  if (entry.chunk) return {entry.begin, entry.chunk};
  const std::size_t skipped = row - entry.begin;
  const std::size_t rows = std::min({entry.rows - skipped, wanted_rows, divide_up(kChunkBytes, layout_.row_bytes())});
  Array array(layout_.type, rows, layout_.width, layout_.channels);
  if ((*disk_)->read_at(entry.offset + skipped * layout_.row_bytes(), array.bytes()) != array.bytes().size()) {
    throw Error("a scratch file was cut short");
  }
  return {row, std::make_shared<const Chunk>(std::move(array))};
}

void Spool::clear() {
  entries_.clear();
  if (disk_.use_count() == 1) disk_->reset();
  budget_.release(std::exchange(held_bytes_, 0));
}

}  // namespace sigmill
