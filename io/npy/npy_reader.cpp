// Reads .npy files. Data in C order streams, and goes straight into the chunks if its type is one of ours. Data in
// Fortran order has its long axis fastest, so it is gathered: a signal from its file, and an image from memory.
#include <algorithm>
#include <cstring>

#include "io/data/damage.h"
#include "io/data/text.h"
#include "io/npy/elements.h"
#include "io/npy/npy.h"
#include "io/npy/preamble.h"
#include "io/npy/shape.h"

namespace sigmill {
namespace {

/// Keeps whole steps along the slowest axis that has one, so that the pages still fill their axes.
void keep_part(NpyExtents& extents, const IntactPart& part) {
  extents.rows = std::min<std::uint64_t>(extents.rows, part.rows);
  if (std::cmp_greater_equal(part.pages, extents.pages)) return;
  auto step = static_cast<std::int64_t>(extents.pages);
  for (PageAxis& axis : extents.page_axes) {
    step /= axis.size;
    axis.size = std::max<std::int64_t>(part.pages / step, 1);
    if (part.pages >= step) break;
  }
  extents.pages = count_pages(extents.page_axes);
}

class NpyReader final : public Reader {
 public:
  NpyReader(InputFile file, ReadOptions options) : file_(std::move(file)), options_(std::move(options)) {
    preamble_ = read_npy_preamble(file_, data_offset_);
    extents_ = npy_extents(preamble_.shape, options_);
    if (options_.intact) keep_part(extents_, *options_.intact);
    layout_ = npy_layout(preamble_, extents_, options_);

    const auto long_axes = std::ranges::count_if(preamble_.shape, [](std::uint64_t length) { return length > 1; });
    transposed_ = preamble_.fortran_order != (extents_.letters == "ct") && long_axes > 1;
    stored_row_bytes_ = layout_.row_samples() * preamble_.element_bytes;
    std::int64_t total = 0;
    if (__builtin_mul_overflow(extents_.pages * extents_.rows, stored_row_bytes_, &total) ||
        (file_.size() && std::cmp_greater(total, *file_.size() - data_offset_))) {
      throw Damage(fmt::format("the file is cut short: it is too small for its shape {}; copy it again",
                               spell_shape(preamble_.shape)),
                   part_within(file_.size().value_or(data_offset_) - data_offset_));
    }
    if (transposed_ && (layout_.kind == Kind::image || !file_.size())) held_bytes_ = total;
    if (held_bytes_ > options_.max_bytes) {
      fail("an array {} is read whole, and its {} pass the memory budget; raise --max-memory, or {}",
           preamble_.fortran_order ? "in Fortran order" : "with channels first in a pipe",
           describe_bytes(static_cast<double>(held_bytes_)),
           preamble_.fortran_order ? "save it after numpy.ascontiguousarray" : "read it from a file");
    }
    if (layout_.row_bytes() > std::max<std::uint64_t>(options_.max_bytes, kChunkBytes)) {
      fail("one row takes {}, which passes the memory budget; raise --max-memory",
           describe_bytes(static_cast<double>(layout_.row_bytes())));
    }
  }

  std::optional<Header> next_item() override {
    if (pages_begun_ == extents_.pages) return std::nullopt;
    if (pages_begun_ > 0 && !can_seek()) {
      while (read()) continue;
    }
    next_row_ = 0;
    return Header{.layout = layout_,
                  .page = static_cast<std::int64_t>(pages_begun_++),
                  .pages = static_cast<std::int64_t>(extents_.pages),
                  .format = "npy",
                  .npy_axes = extents_.letters,
                  .reader_bytes = held_bytes_};
  }

  std::int64_t skip(std::int64_t rows) override {
    if (!can_seek() || next_row_ != 0 || rows <= 0 || extents_.rows == 0) return 0;
    next_row_ = std::min<std::uint64_t>(rows, extents_.rows - 1);
    return static_cast<std::int64_t>(next_row_);
  }

  std::optional<Chunk> read() override {
    if (next_row_ == extents_.rows) return std::nullopt;
    const std::size_t rows = std::clamp<std::uint64_t>(kChunkBytes / layout_.row_bytes(), 1, extents_.rows - next_row_);
    Array array(layout_.type, rows, layout_.width, layout_.channels);
    const bool is_ours = needs_no_widening(preamble_, layout_);
    Buffer<std::byte> stored(is_ours ? 0 : rows * stored_row_bytes_);
    const std::span<std::byte> bytes = is_ours ? array.bytes() : stored.span();
    const std::uint64_t offset = ((pages_begun_ - 1) * extents_.rows + next_row_) * stored_row_bytes_;
    transposed_ ? gather(bytes, rows) : read_exactly(offset, bytes);
    if (preamble_.big_endian) swap_element_bytes(preamble_, bytes);
    if (!is_ours && widen_elements(layout_.depth, bytes, array) && !std::exchange(told_of_rounding_, true)) {
      options_.notify(kRoundedIntegers);
    }
    next_row_ += rows;
    return array;
  }

 private:
  bool can_seek() const { return file_.size() || held_bytes_ > 0; }

  /// Where the first axis is the fastest, a cut takes some of every row.
  std::optional<IntactPart> part_within(std::uint64_t bytes) const {
    if (transposed_) return std::nullopt;
    const std::uint64_t rows = bytes / stored_row_bytes_;
    return rows < extents_.rows ? first_rows(std::int64_t(rows)) : first_pages(std::int64_t(rows / extents_.rows));
  }

  /// `offset` counts from the first value. A pipe is at that place already.
  void read_exactly(std::uint64_t offset, std::span<std::byte> bytes) {
    const std::size_t count = file_.size() ? file_.read_at(data_offset_ + offset, bytes) : file_.read(bytes);
    if (count == bytes.size()) return;
    throw Damage(fmt::format("row {}: the file is cut short; copy it again", next_row_ + count / stored_row_bytes_),
                 part_within(offset + count));
  }

  /// Its place where the first axis is the fastest.
  std::uint64_t transposed_page() const {
    const std::vector<std::int64_t> indices = indices_of_page(extents_.page_axes, std::int64_t(pages_begun_ - 1));
    std::uint64_t place = 0;
    for (std::size_t axis = indices.size(); axis-- > 0;) place = place * extents_.page_axes[axis].size + indices[axis];
    return place;
  }

  void gather(std::span<std::byte> bytes, std::size_t rows) {
    if (held_bytes_ > 0 && held_.empty()) {
      held_ = Buffer<std::byte>(held_bytes_);
      read_exactly(0, held_);
    }
    const std::size_t size = preamble_.element_bytes;
    const std::uint64_t page = transposed_page();
    Buffer<std::byte> column(held_.empty() ? rows * size : 0);
    for (std::size_t x = 0; x < extents_.width; ++x) {
      for (std::size_t channel = 0; channel < extents_.channels; ++channel) {
        const std::size_t first = (channel * extents_.width + x) * extents_.rows + next_row_;
        if (held_.empty()) read_exactly(first * size, column);
        const std::byte* from = held_.empty() ? column.data() : &held_[(first * extents_.pages + page) * size];
        for (std::size_t row = 0; row < rows; ++row) {
          std::memcpy(&bytes[row * stored_row_bytes_ + (x * extents_.channels + channel) * size],
                      from + row * extents_.pages * size, size);
        }
      }
    }
  }

  InputFile file_;
  ReadOptions options_;
  NpyPreamble preamble_;
  std::uint64_t data_offset_ = 0;
  NpyExtents extents_;
  Layout layout_;
  std::size_t stored_row_bytes_ = 0;
  bool transposed_ = false;  // The first axis is the fastest, once channels are put last.
  std::uint64_t held_bytes_ = 0;
  Buffer<std::byte> held_;
  std::uint64_t pages_begun_ = 0;
  std::uint64_t next_row_ = 0;
  bool told_of_rounding_ = false;
};

}  // namespace

bool is_npy(InputFile& file) { return file.peek(kNpyMagic.size()) == kNpyMagic; }

std::unique_ptr<Reader> open_npy(InputFile file, const ReadOptions& options) {
  return std::make_unique<NpyReader>(std::move(file), options);
}

}  // namespace sigmill
