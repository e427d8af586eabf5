#include "pipeline/graph/spool.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {

Spool::Spool(Layout layout, Budget& budget) : layout_(std::move(layout)), budget_(budget) { layout_.length = 0; }

std::shared_ptr<Spool> Spool::sibling(Layout layout, std::size_t granted_bytes) const {
  auto other = std::make_shared<Spool>(std::move(layout), budget_);
  other->disk_ = disk_;
  other->granted_bytes_ = granted_bytes;
  return other;
}

void Spool::append(const ChunkPtr& chunk) {
  const Array& array = std::get<Array>(*chunk);
  if (array.rows() == 0) return;
  layout_.type = array.type();
  if (array.row_bytes() != layout_.row_bytes()) throw Error("internal fault: a spool was given rows of another shape");
  Entry entry{.begin = *layout_.length, .rows = array.rows(), .granted = array.bytes().size() <= granted_bytes_};
  if (entry.granted || budget_.try_acquire(array.bytes().size())) {
    if (entry.granted) granted_bytes_ -= array.bytes().size();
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

const Spool::Entry& Spool::entry_at(std::int64_t row) const {
  if (entries_.empty() || row < entries_.front().begin || row >= *layout_.length) {
    throw Error("internal fault: a read past a spool's end");
  }
  return std::ranges::upper_bound(entries_, row, {}, &Entry::begin)[-1];
}

std::int64_t Spool::run_from(std::int64_t first) const {
  if (first >= *layout_.length) return 0;
  const Entry& entry = entry_at(first);
  const std::size_t rows = entry.rows - (first - entry.begin);
  return static_cast<std::int64_t>(entry.chunk ? rows : std::min(rows, divide_up(kChunkBytes, layout_.row_bytes())));
}

Array Spool::rows_at(std::int64_t first, std::size_t count) const {
  const Entry& entry = entry_at(first);
  const std::size_t skipped = first - entry.begin;
  if (entry.chunk) return slice_of(entry.chunk, skipped, count);
  Array array(layout_.type, count, layout_.width, layout_.channels);
  if ((*disk_)->read_at(entry.offset + skipped * layout_.row_bytes(), array.bytes()) != array.bytes().size()) {
    throw Error("a scratch file was cut short");
  }
  return array;
}

void Spool::forget_before(std::int64_t row) {
  std::uint64_t held_bytes = 0;
  auto entry = entries_.begin();
  for (; entry != entries_.end() && entry->begin + static_cast<std::int64_t>(entry->rows) <= row; ++entry) {
    const std::size_t bytes = entry->rows * layout_.row_bytes();
    if (entry->granted) {
      granted_bytes_ += bytes;
    } else if (entry->chunk) {
      held_bytes += bytes;
    } else if (disk_.use_count() > 1) {
      (*disk_)->discard(entry->offset, bytes);
    }
  }
  entries_.erase(entries_.begin(), entry);
  if (held_bytes > 0) budget_.release(held_bytes);
}

}  // namespace sigmill
