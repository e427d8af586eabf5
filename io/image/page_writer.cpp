#include "io/image/page_writer.h"

#include <algorithm>

#include "io/data/text.h"
#include "io/image/stacks/stacks.h"

namespace sigmill {

void PageWriter::begin(const Header& header) {
  source_ = header;
  if (options_.quality && !limits_.lossy)
    options_.notify(fmt::format("--quality is ignored, as this {} is lossless", limits_.name));
  converter_.emplace(header, limits_, options_);
  if (options_.bilevel && layout().channels != 1) {
    fail("--depth 1 holds one channel, and this has {}; make that with 'mono then threshold'", layout().channels);
  }
  if (header.layout.length && !converter_->needs_range()) return start_rows(*header.layout.length);
  spool_.emplace(make_scratch_file(), true);
  range_ = {};
}

void PageWriter::write(const Chunk& chunk) {
  const auto& rows = std::get<Array>(chunk);
  if (is_integer(rows.type()) && !is_integer(source_.layout.type) && rows.row_bytes() == row_bytes())
    return take_rows(rows.bytes(), true);
  if (rows.type() != source_.layout.type || rows.row_bytes() != source_.layout.row_bytes()) {
    fail("internal fault: a chunk does not have its header's layout");
  }
  if (!spool_) return take_rows(rows.bytes());
  if (converter_->needs_range()) range_.include(rows, converter_->source().alpha);
  spool_->write(rows.bytes());
}

Rounder PageWriter::rounder() {
  if (spool_ || !converter_->only_rounds() || metadata().masking != Masking::none) return {};
  return layout().depth == Depth::u8 ? rounder_.to<std::uint8_t>() : rounder_.to<std::uint16_t>();
}

void PageWriter::end() {
  if (spool_) replay_spool();
  if (rows_taken_ != height_) fail("internal fault: the page has {} of its {} rows", rows_taken_, height_);
  clipping_ += rounder_.take_clipping();
  converter_->report(std::exchange(clipping_, {}));
}

std::string PageWriter::lone_description() const {
  Layout written = layout();
  written.length = height_;
  return describe_lone_page(source_, written);
}

void PageWriter::start_rows(std::size_t height) {
  if (height == 0 || layout().row_samples() == 0) fail("{} cannot hold an image with no pixels", limits_.name);
  if (std::max(height, layout().width) > kMaxImageSide) fail("the limit for an image's side is {}", kMaxImageSide);
  height_ = height;
  rows_taken_ = rows_in_group_ = 0;
  std::size_t group_rows = start_page();
  any_grouping_ = group_rows == 0;
  if (any_grouping_) group_rows = divide_up(kChunkBytes, row_bytes());
  const std::size_t group_bytes = std::min(group_rows, height) * row_bytes();
  if (group_.size() != group_bytes) group_ = Buffer<std::byte>(group_bytes);
}

void PageWriter::take_rows(std::span<const std::byte> rows, bool rounded) {
  const std::size_t source_row_bytes = rounded ? row_bytes() : source_.layout.row_bytes();
  if (rows_taken_ + rows.size() / source_row_bytes > height_) fail("internal fault: the page has too many rows");
  if (!rounded) see_source_rows(rows);
  if (any_grouping_ && (rounded || converter_->is_identity()) && !rows.empty()) {
    rows_taken_ += rows.size() / source_row_bytes;
    return hand_over(rows);
  }
  while (!rows.empty()) {
    const std::span room = group_.span().subspan(rows_in_group_ * row_bytes());
    const std::size_t count = std::min(rows.size() / source_row_bytes, room.size() / row_bytes());
    if (rounded) {
      std::copy_n(rows.data(), count * row_bytes(), room.data());
    } else {
      clipping_ +=
          converter_->convert(rows.first(count * source_row_bytes), room.first(count * row_bytes()), rows_taken_);
    }
    rows = rows.subspan(count * source_row_bytes);
    rows_in_group_ += count;
    rows_taken_ += count;
    if (any_grouping_ || rows_in_group_ * row_bytes() == group_.size() || rows_taken_ == height_) {
      hand_over(group_.span().first(std::exchange(rows_in_group_, 0) * row_bytes()));
    }
  }
}

void PageWriter::hand_over(std::span<const std::byte> rows) {
  const auto is_grey = [](std::byte level) { return level != std::byte{0} && level != std::byte{255}; };
  if (options_.bilevel && !told_of_grey_ && std::ranges::any_of(rows, is_grey)) {
    told_of_grey_ = true;
    options_.notify(
        "--depth 1 made grey black below the middle level, and white from there; the stage threshold chooses a level");
  }
  write_rows(rows, rows_taken_ == height_);
}

void PageWriter::replay_spool() {
  const std::size_t source_row_bytes = std::max<std::size_t>(source_.layout.row_bytes(), 1);
  if (converter_->needs_range()) converter_->use_range(range_, keep_units_);
  start_rows(source_.layout.length.value_or(spool_->size() / source_row_bytes));
  Buffer<std::byte> rows(round_up(kChunkBytes, source_row_bytes));
  for (std::uint64_t offset = 0; offset < spool_->size(); offset += rows.size()) {
    take_rows(rows.span().first(spool_->read_at(offset, rows)));
  }
  spool_.reset();
}

}  // namespace sigmill
