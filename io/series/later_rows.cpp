#include "io/series/later_rows.h"

#include <cstring>

#include "io/data/text.h"
#include "io/series/columns/columns.h"

namespace sigmill {

SeriesText::SeriesText(InputFile text) : file(std::move(text)), later(std::make_shared<LaterRows>()) {}

void append_series(const SeriesText& first, const SeriesText& next) {
  constexpr std::string_view kRule = "series that are joined must have the same columns";
  if (next.width != first.width) {
    fail("it has {} and the first file has {}; {}", counted(next.width, "column"), first.width, kRule);
  }
  if (next.dialect.delimiter != first.dialect.delimiter) {
    fail("its delimiter is not the first file's; convert it to that file's format");
  }
  for (std::size_t column = 0; column < first.width && !first.names.empty() && !next.names.empty(); ++column) {
    if (column_name(next, column) == column_name(first, column)) continue;
    fail("its column {} is '{}' and the first file's is '{}'; {}", column + 1, column_name(next, column),
         column_name(first, column), kRule);
  }
  if (next.filtered != first.filtered) {
    fail("its numbers are in other columns than the first file's; name those to join with --columns");
  }
  first.later->add(next);
}

void LaterRows::add(const SeriesText& series) {
  RowCursor cursor(series);
  for (std::int64_t left = series.rows; left > 0;) {
    const std::span<const TextRow> rows = cursor.next(left);
    if (rows.empty()) fail("it shrank while it was read; wait until it is complete");
    left -= std::ssize(rows);
    std::string text;
    for (const TextRow& row : rows) {
      const auto length = static_cast<std::uint32_t>(row.text.size());
      text.append(reinterpret_cast<const char*>(&length), sizeof length).append(row.text);
    }
    const std::scoped_lock lock(mutex_);
    if (!spool_) spool_.emplace(make_scratch_file(), true);
    spool_->write(text);
    block_ends_.push_back(spool_->size());
    rows_ += std::ssize(rows);
  }
}

std::int64_t LaterRows::rows() const {
  const std::scoped_lock lock(mutex_);
  return rows_;
}

std::string LaterRows::block(std::size_t index) const {
  const std::scoped_lock lock(mutex_);
  if (index >= block_ends_.size()) return "";
  const std::uint64_t start = index == 0 ? 0 : block_ends_[index - 1];
  std::string text(block_ends_[index] - start, '\0');
  spool_->read_at(start, std::as_writable_bytes(std::span(text)));
  return text;
}

std::span<const TextRow> JoinedCursor::next(std::size_t most) {
  if (left_in_first_ > 0) {
    const std::span<const TextRow> rows = first_.next(std::min<std::size_t>(most, left_in_first_));
    left_in_first_ -= std::ssize(rows);
    return rows;
  }
  if (given_ == rows_.size()) {
    block_ = series_.later->block(blocks_read_++);
    rows_.clear();
    given_ = 0;
    for (std::size_t at = 0; at < block_.size();) {
      std::uint32_t length = 0;
      std::memcpy(&length, &block_[at], sizeof length);
      rows_.push_back({std::string_view(block_).substr(at + sizeof length, length)});
      at += sizeof length + length;
    }
  }
  const auto rows = std::span(rows_).subspan(given_, std::min(most, rows_.size() - given_));
  given_ += rows.size();
  return rows;
}

}  // namespace sigmill
