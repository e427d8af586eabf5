#include "pipeline/api/array_writer.h"

#include <cmath>
#include <cstring>

#include "filters/core/huge_pages.h"
#include "io/data/text.h"
#include "io/npy/elements.h"
#include "pipeline/api/access.h"
#include "pipeline/api/result_axes.h"
#include "pipeline/job/outputs/segment_writer.h"

namespace sigmill {
namespace {

/// In the order of DType.
constexpr Depth kDepths[] = {Depth::f64, Depth::u8,  Depth::i8,  Depth::u16, Depth::i16, Depth::u32, Depth::i32,
                             Depth::u64, Depth::i64, Depth::f64, Depth::f32, Depth::f64, Depth::f32, Depth::f64};

std::uint16_t to_half(double value) {
  const int sign = std::signbit(value) ? 0x8000 : 0;
  const double size = std::abs(value);
  if (!(size < 65520)) return static_cast<std::uint16_t>(sign | (std::isnan(value) ? 0x7e00 : 0x7c00));
  const int exponent = std::max(size == 0 ? -14 : std::ilogb(size), -14);
  // A fraction that rounds up to 2 carries into the exponent.
  const auto fraction = static_cast<int>(std::nearbyint(std::ldexp(size, 10 - exponent)));
  return static_cast<std::uint16_t>(sign | (((exponent + 14) << 10) + fraction));
}

template <class Convert>
void convert_doubles(std::span<const double> values, std::span<std::byte> elements, Convert convert) {
  std::ranges::transform(values, reinterpret_cast<decltype(convert(0.0))*>(elements.data()), convert);
}

std::vector<std::uint64_t> sizes_of(const std::vector<ResultAxis>& axes) {
  std::vector<std::uint64_t> sizes(axes.size());
  std::ranges::transform(axes, sizes.begin(), &ResultAxis::size);
  return sizes;
}

}  // namespace

void ArrayWriter::choose_type(const Layout& layout) {
  const std::optional<DType> wanted = target_.out != nullptr ? target_.out->type : target_.type;
  if (!wanted) {
    depth_ = layout.kind == Kind::spectrogram ? layout.depth : usual_npy_depth(layout);
    element_ = npy_element(layout, depth_);
    return;
  }
  element_ = element_of(*wanted);
  if (is_complex(layout.type) && element_.kind != 'c') {
    throw UsageError(
        fmt::format("the result is complex, so {} must be too", target_.out != nullptr ? "--out" : "--dtype"));
  }
  depth_ = kDepths[static_cast<std::size_t>(*wanted)];
  has_depth_ = dtype_of(npy_element(layout, depth_)) == *wanted;
}

void ArrayWriter::fail_on_shape(std::optional<std::int64_t> rows) const {
  const std::string given = spell_shape({target_.out->shape.begin(), target_.out->shape.end()});
  if (!rows) throw UsageError(fmt::format("--out has the shape {}, and the result has another", given));
  const Header& header = headers_.front();
  throw UsageError(fmt::format("--out has the shape {}, and the result has {}", given,
                               spell_shape(sizes_of(result_axes(header, header.pages, *rows)))));
}

/// A result whose length shows only at its end is expected to have that of `out`.
void ArrayWriter::lay_over_out(const Header& header) {
  const MutableArrayView& out = *target_.out;
  const std::vector<ResultAxis> axes = result_axes(header, header.pages, length_.value_or(0));
  if (axes.size() != out.shape.size()) fail_on_shape(length_);
  out_strides_ = strides_of(out);
  for (std::size_t at = 0; at < axes.size(); ++at) {
    const auto [role, size] = axes[at];
    if (role == ResultAxis::Role::rows && !length_) {
      length_ = out.shape[at];
    } else if (size != out.shape[at]) {
      fail_on_shape(header.layout.length);
    }
    if (out_strides_[at] == 0 && out.shape[at] > 1) throw UsageError("--out overlaps itself; give an array of its own");
    if (role == ResultAxis::Role::pages) {
      ++page_axes_;
    } else {
      plane_strides_[static_cast<std::size_t>(role) - 1] = out_strides_[at];
    }
  }
}

void ArrayWriter::reserve(std::size_t bytes) {
  if (own_ != nullptr && bytes <= capacity_) return;
  const std::size_t capacity = std::max(bytes, 2 * capacity_);
  std::size_t space = capacity + kAlignment;
  std::shared_ptr<void> memory(::operator new(space), [](void* block) { ::operator delete(block); });
  void* start = memory.get();
  auto* aligned = static_cast<std::byte*>(std::align(kAlignment, capacity, start, space));
  prefer_huge_pages({aligned, capacity});
  if (own_ != nullptr) std::copy(own_, address_of(pages_, rows_), aligned);
  memory_ = std::move(memory);
  own_ = aligned;
  capacity_ = capacity;
}

void ArrayWriter::begin(const Header& header) {
  const Layout& layout = header.layout;
  rows_ = 0;
  if (!headers_.empty()) {
    const Layout& first = headers_.front().layout;
    if (layout.width != first.width || layout.channels != first.channels || layout.length != first.length ||
        usual_npy_depth(layout) != usual_npy_depth(first) || is_complex(layout.type) != is_complex(first.type)) {
      fail("page {} differs from the first in size or depth, and an array has one shape; pick pages with select",
           pages_ + 1);
    }
    if (pages_ == headers_.front().pages) fail("internal fault: more pages came than were due");
    if (header.image) headers_.push_back(header);
    return;
  }
  if (!is_array(layout.kind)) fail("a {} cannot be returned as an array", name_of(layout.kind));
  if (has_segments(layout)) throw UsageError("--segment makes a file of each segment, so it is for runs on files");
  headers_.push_back(header);
  choose_type(layout);
  length_ = layout.length;
  if (target_.out != nullptr) return lay_over_out(header);
  plane_strides_ = packed_strides({0, layout.width, layout.channels}, element_.element_bytes);
  std::ptrdiff_t bytes = 0;
  if (__builtin_mul_overflow(header.pages, length_.value_or(0), &bytes) ||
      __builtin_mul_overflow(bytes, plane_strides_[0], &bytes)) {
    throw std::bad_alloc();
  }
  reserve(bytes);
}

std::byte* ArrayWriter::address_of(std::int64_t page, std::int64_t row) const {
  const MutableArrayView* out = target_.out;
  if (out == nullptr) return own_ + (page * length_.value_or(0) + row) * plane_strides_[0];
  return static_cast<std::byte*>(out->data) + offset_of_page(out->shape, out_strides_, page_axes_, page) +
         row * plane_strides_[0];
}

Array ArrayWriter::place_of(std::int64_t page, Range rows) const {
  const Layout& layout = headers_.front().layout;
  std::byte* place = address_of(page, rows.begin);
  const bool rounds =
      layout.kind == Kind::image && !is_integer(layout.type) && (depth_ == Depth::u8 || depth_ == Depth::u16);
  const SampleType type = !rounds ? layout.type : depth_ == Depth::u8 ? SampleType::u8 : SampleType::u16;
  const bool as_it_is = has_depth_ && is_stored_as(type, depth_) && is_aligned(place, element_) &&
                        (target_.out == nullptr || !target_.out->byte_swapped) &&
                        is_packed({rows.size(), layout.width, layout.channels}, plane_strides_, element_.element_bytes);
  return as_it_is ? Array::lent(type, rows.size(), layout.width, layout.channels, place) : Array();
}

Clipping ArrayWriter::encode(const Array& rows, std::span<std::byte> elements) const {
  if (has_depth_) return narrow_elements(rows, depth_, npy_scale(headers_.front().layout, depth_), elements);
  Buffer<double> wide(rows.rows() * rows.row_samples());
  narrow_elements(rows, Depth::f64, 1, std::as_writable_bytes(wide.span()));
  switch (dtype_of(element_)) {
    case DType::boolean: convert_doubles(wide, elements, [](double value) { return value != 0; }); break;
    case DType::f16: convert_doubles(wide, elements, to_half); break;
    case DType::c64:
      convert_doubles(wide, elements, [](double value) { return std::complex(static_cast<float>(value)); });
      break;
    default: convert_doubles(wide, elements, [](double value) { return std::complex(value); });
  }
  return {};
}

void ArrayWriter::store(std::int64_t page, std::int64_t first_row, const Array& rows) {
  std::byte* place = address_of(page, first_row);
  if (rows.bytes().data() == place) return;
  const std::size_t size = element_.element_bytes;
  const PlaneSizes sizes = {rows.rows(), rows.width(), rows.channels()};
  const PlaneStrides packed = packed_strides(sizes, size);
  const bool swaps = target_.out != nullptr && target_.out->byte_swapped;
  const bool converts = !has_depth_ || !is_stored_as(rows.type(), depth_);
  if (!converts && !swaps) return copy_plane(rows.bytes().data(), packed, place, plane_strides_, sizes, size);

  const bool in_place = is_packed(sizes, plane_strides_, size) && is_aligned(place, element_);
  const std::size_t bytes = rows.rows() * rows.row_samples() * size;
  Buffer<std::byte> scratch(in_place ? 0 : bytes);
  const std::span elements(in_place ? place : scratch.data(), bytes);
  if (converts) {
    const Clipping clipping = encode(rows, elements);
    const std::scoped_lock lock(mutex_);
    clipping_ += clipping;
  } else {
    std::memcpy(elements.data(), rows.bytes().data(), bytes);
  }
  if (swaps) swap_element_bytes(element_, elements);
  if (!in_place) copy_plane(elements.data(), packed, place, plane_strides_, sizes, size);
}

void ArrayWriter::write(const Chunk& chunk) {
  const auto& rows = std::get<Array>(chunk);
  const std::int64_t end = rows_ + length_of(chunk);
  if (length_ && end > *length_) {
    if (target_.out != nullptr) fail_on_shape(std::nullopt);
    fail("page {} is longer than the first, and an array has one shape", pages_ + 1);
  }
  if (target_.out == nullptr) reserve((pages_ * length_.value_or(0) + end) * plane_strides_[0]);
  store(pages_, rows_, rows);
  rows_ = end;
}

void ArrayWriter::end() {
  if (length_.value_or(rows_) != rows_) {
    if (target_.out != nullptr) fail_on_shape(rows_);
    fail("page {} is shorter than the first, and an array has one shape", pages_ + 1);
  }
  length_ = rows_;
  ++pages_;
}

void ArrayWriter::finish() {
  if (headers_.empty() || pages_ != headers_.front().pages) fail("internal fault: fewer pages came than were due");
  if (clipping_.clipped + clipping_.missing > 0) report_clipping(clipping_, depth_, options_);
  if (target_.out != nullptr) return;
  Result& result = target_.result;
  const std::vector<ResultAxis> axes = result_axes(headers_.front(), pages_, *length_);
  result.array.data = own_;
  result.array.type = dtype_of(element_);
  result.array.shape.resize(axes.size());
  result.array.strides.resize(axes.size());
  std::ptrdiff_t page_stride = *length_ * plane_strides_[0];
  for (std::size_t at = axes.size(); at-- > 0;) {
    const auto [role, size] = axes[at];
    result.array.shape[at] = size;
    result.array.strides[at] = role == ResultAxis::Role::pages
                                   ? std::exchange(page_stride, page_stride * static_cast<std::ptrdiff_t>(size))
                                   : plane_strides_[static_cast<std::size_t>(role) - 1];
  }
  result.owner = std::move(memory_);
  result.info = PipelineAccess::info_of(std::move(headers_), pages_, *length_);
}

}  // namespace sigmill
