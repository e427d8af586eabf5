#include "pipeline/job/outputs/segment_writer.h"

#include <algorithm>

#include "io/data/display.h"

namespace sigmill {
namespace {

Array copy_of_frames(const Array& array, std::int64_t first, std::int64_t count) {
  Array part(array.type(), count, array.width(), array.channels());
  std::ranges::copy(array.bytes().subspan(first * array.row_bytes(), part.bytes().size()), part.bytes().begin());
  return part;
}

class SegmentWriter final : public Writer {
 public:
  explicit SegmentWriter(std::unique_ptr<Writer> pages) : pages_(std::move(pages)) {}

  void begin(const Header& header) override {
    segment_rows_ = has_segments(header.layout) ? header.layout.display->segment_rows : 0;
    if (segment_rows_ == 0) return pages_->begin(header);
    whole_ = header;
    begin_page(0);
  }

  void write(const Chunk& chunk) override {
    if (segment_rows_ == 0) return pages_->write(chunk);
    const std::int64_t rows = length_of(chunk);
    for (std::int64_t done = 0; done < rows;) {
      if (held_) {
        pages_->end();
        begin_page(page_ + 1);
        write_held();
      }
      const std::int64_t count = std::min(rows - done, room_);
      if (count == 0) {
        held_ = copy_of_frames(std::get<Array>(chunk), done++, 1);
      } else if (count == rows) {
        pages_->write(chunk);
      } else {
        pages_->write(copy_of_frames(std::get<Array>(chunk), done, count));
      }
      done += count;
      room_ -= count;
    }
  }

  void end() override {
    if (held_) write_held();
    pages_->end();
  }

  void finish() override { pages_->finish(); }
  Rounder rounder() override { return segment_rows_ == 0 ? pages_->rounder() : Rounder(); }

 private:
  void begin_page(std::int64_t page) {
    page_ = page;
    room_ = segment_rows_;
    Header header = whole_;
    header.page = page;
    header.pages = page + 1;
    header.layout.axis.origin = whole_.layout.axis.at(page * segment_rows_);
    if (const std::optional<std::int64_t> length = whole_.layout.length) {
      const std::int64_t left = std::max<std::int64_t>(*length - page * segment_rows_, 0);
      header.layout.length = left > segment_rows_ + 1 ? segment_rows_ : left;
      header.pages = std::max(header.pages, (*length - 2) / segment_rows_ + 1);
    }
    pages_->begin(header);
  }

  void write_held() {
    pages_->write(*held_);
    held_.reset();
    --room_;
  }

  std::unique_ptr<Writer> pages_;
  Header whole_;
  std::int64_t segment_rows_ = 0;
  std::int64_t page_ = 0;
  std::int64_t room_ = 0;
  std::optional<Chunk> held_;  // The frame after a full page, until it is known whether another follows.
};

}  // namespace

bool has_segments(const Layout& layout) { return layout.display && layout.display->segment_rows > 0; }

std::unique_ptr<Writer> cutting_segments(std::unique_ptr<Writer> pages) {
  return std::make_unique<SegmentWriter>(std::move(pages));
}

}  // namespace sigmill
