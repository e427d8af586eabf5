// Reads .npy files. Data in C order streams, and goes straight into the chunks if its type is one of ours. Data in
// Fortran order has its long axis fastest, so it is gathered: a signal from its file, and an image from memory.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "filters/core/convert.h"
#include "io/data/damage.h"
#include "io/data/text.h"
#include "io/npy/npy.h"
#include "io/npy/preamble.h"
#include "io/npy/shape.h"

namespace sigmill {
namespace {

/// The depth in the file, and the smallest type in memory that holds its values.
std::pair<Depth, SampleType> types_of(const NpyPreamble& preamble) {
  const std::size_t bytes = preamble.element_bytes;
  if (preamble.kind == 'c')
    return bytes == 8 ? std::pair(Depth::f32, SampleType::c64) : std::pair(Depth::f64, SampleType::c128);
  if (preamble.kind == 'f')
    return bytes < 8 ? std::pair(Depth::f32, SampleType::f32) : std::pair(Depth::f64, SampleType::f64);
  const bool has_sign = preamble.kind == 'i';
  if (bytes == 1) return has_sign ? std::pair(Depth::i8, SampleType::f32) : std::pair(Depth::u8, SampleType::u8);
  if (bytes == 2) return has_sign ? std::pair(Depth::i16, SampleType::f32) : std::pair(Depth::u16, SampleType::u16);
  if (bytes == 4) return {has_sign ? Depth::i32 : Depth::u32, SampleType::f64};
  return {has_sign ? Depth::i64 : Depth::u64, SampleType::f64};
}

float from_half(std::uint16_t bits) {
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  float value = std::ldexp(static_cast<float>(exponent == 0 ? fraction : fraction + 1024), std::max(exponent, 1) - 25);
  if (exponent == 31) value = fraction == 0 ? INFINITY : NAN;
  return (bits & 0x8000) != 0 ? -value : value;
}

template <class T>
std::span<const T> elements_of(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

/// Returns whether a value was large enough to be rounded on the way.
template <class From, class To>
bool widen(std::span<const std::byte> bytes, std::span<To> to) {
  std::ranges::transform(elements_of<From>(bytes), to.begin(), [](From value) { return static_cast<To>(value); });
  return sizeof(From) == 8 && std::ranges::any_of(to, [](To value) { return std::abs(value) >= 0x1p53; });
}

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
    describe_layout();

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
    const bool is_ours =
        stored_row_bytes_ == array.row_bytes() && (is_integer(array.type()) || is_float(layout_.depth));
    Buffer<std::byte> stored(is_ours ? 0 : rows * stored_row_bytes_);
    const std::span<std::byte> bytes = is_ours ? array.bytes() : stored.span();
    const std::uint64_t offset = ((pages_begun_ - 1) * extents_.rows + next_row_) * stored_row_bytes_;
    transposed_ ? gather(bytes, rows) : read_exactly(offset, bytes);
    if (preamble_.big_endian) swap_bytes(bytes);
    if (!is_ours) convert(bytes, array);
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

  void describe_layout() {
    layout_.kind = extents_.kind;
    layout_.length = extents_.rows;
    layout_.width = extents_.width;
    layout_.page_axes = extents_.page_axes;
    layout_.channels = extents_.channels;
    std::tie(layout_.depth, layout_.type) = types_of(preamble_);
    if (options_.all_types && layout_.kind == Kind::image) {
      if (layout_.depth == Depth::i16) layout_.type = SampleType::i16;
      if (layout_.depth == Depth::u32) layout_.type = SampleType::u32;
    }
    if (options_.alpha && layout_.kind == Kind::image && layout_.channels > 1) {
      layout_.alpha = layout_.channels - 1;
    } else if (options_.alpha) {
      options_.notify("--alpha is ignored, as the array is no image with several channels in its last axis");
    }
    if (layout_.kind == Kind::signal) {
      if (options_.rate) layout_.axis = {.steps = *options_.rate, .unit = "s"};
      if (preamble_.shape.size() == 2) number_channels(layout_);
    } else if (layout_.channels == 4 || (layout_.channels == 3 && !layout_.alpha)) {
      layout_.colour = Colour::rgb;
    }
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

  void swap_bytes(std::span<std::byte> bytes) const {
    const std::size_t size = preamble_.element_bytes / (preamble_.kind == 'c' ? 2 : 1);
    for (std::size_t start = 0; start < bytes.size(); start += size) std::ranges::reverse(bytes.subspan(start, size));
  }

  void convert(std::span<const std::byte> bytes, Array& array) {
    bool rounded = false;
    switch (layout_.depth) {
      case Depth::i8: widen<std::int8_t>(bytes, array.samples<float>()); break;
      case Depth::i16: convert_samples(elements_of<std::int16_t>(bytes), array.samples<float>()); break;
      case Depth::i32: convert_samples(elements_of<std::int32_t>(bytes), array.samples<double>()); break;
      case Depth::u32: widen<std::uint32_t>(bytes, array.samples<double>()); break;
      case Depth::i64: rounded = widen<std::int64_t>(bytes, array.samples<double>()); break;
      case Depth::u64: rounded = widen<std::uint64_t>(bytes, array.samples<double>()); break;
      default: std::ranges::transform(elements_of<std::uint16_t>(bytes), array.samples<float>().begin(), from_half);
    }
    if (rounded && !std::exchange(told_of_rounding_, true)) {
      options_.notify("integers beyond 2^53 are rounded to the nearest float64");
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
