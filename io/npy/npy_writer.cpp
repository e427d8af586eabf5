// Writes arrays as .npy. The preamble is written last, when the rows and pages have been counted.
#include <algorithm>
#include <cmath>

#include "filters/core/convert.h"
#include "io/data/clipping.h"
#include "io/data/text.h"
#include "io/npy/npy.h"
#include "io/npy/preamble.h"
#include "io/npy/spectrogram_writer.h"

namespace sigmill {
namespace {

Depth npy_depth(const Layout& layout, std::optional<Depth> wanted) {
  if (!wanted) {
    if (!layout.computed && !layout.audio) return layout.depth;
    return layout.type == SampleType::f64 || layout.type == SampleType::c128 ? Depth::f64 : Depth::f32;
  }
  if (is_complex(layout.type) && !is_float(*wanted)) fail("complex values need --depth f32 or f64");
  const bool has_sign = layout.audio || (is_float(layout.depth) ? layout.kind != Kind::image : is_signed(layout.depth));
  if (has_sign && *wanted == Depth::u8) return Depth::i8;
  if (has_sign && *wanted == Depth::u16) return Depth::i16;
  return *wanted;
}

/// round_samples for the integers that it has no kernel for.
template <class To>
Clipping round_rare(std::span<const double> from, std::span<To> to, double scale) {
  using Limits = std::numeric_limits<To>;
  Clipping clipping;
  for (std::size_t index = 0; index < from.size(); ++index) {
    const double level = std::nearbyint(from[index] * scale);
    // The largest 64-bit integers round up as doubles, so they are compared, and never cast back.
    const auto low = static_cast<double>(Limits::min()), high = static_cast<double>(Limits::max());
    if (std::isnan(level)) ++clipping.missing;
    if (level < low || level > high) clipping += {.clipped = 1, .lowest = level, .highest = level};
    to[index] = std::isnan(level) ? To{0} : level >= high ? Limits::max() : static_cast<To>(std::max(level, low));
  }
  return clipping;
}

class NpyWriter final : public Writer {
 public:
  NpyWriter(OutputFile& file, WriteOptions options) : file_(file), options_(std::move(options)) {}

  void begin(const Header& header) override {
    const Layout& layout = header.layout;
    if (!is_array(layout.kind)) fail("a {} cannot be written as .npy; choose another format", name_of(layout.kind));
    if (options_.quality) options_.notify("--quality is ignored, as npy is lossless");
    if (layout.kind == Kind::spectrogram) {
      if (pages_++ > 0) fail("a .npy holds one spectrogram; put {{page}} in the output's name");
      spectrogram_ = make_npy_spectrogram_writer(file_, layout, options_);
      return;
    }
    rows_ = 0;
    if (pages_++ == 0) {
      layout_ = layout;
      stored_axes_ = header.npy_axes;
      depth_ = npy_depth(layout, options_.depth);
      if (layout.audio && !is_float(depth_)) scale_ = std::ldexp(1.0, bits_of(depth_) - 1);
      file_.write(preamble());
    } else if (layout.width != layout_.width || layout.channels != layout_.channels ||
               npy_depth(layout, options_.depth) != depth_ || is_complex(layout.type) != is_complex(layout_.type)) {
      fail_on_unequal_page();
    }
  }

  void write(const Chunk& chunk) override {
    if (spectrogram_) return spectrogram_->write(chunk);
    const auto& array = std::get<Array>(chunk);
    rows_ += array.rows();
    SampleType part = array.type();
    if (is_complex(part)) part = part == SampleType::c64 ? SampleType::f32 : SampleType::f64;
    if (name_of(part) == name_of(depth_)) return file_.write(array.bytes());
    visit_stored(part, [&]<class T>() {
      const std::span values(reinterpret_cast<const T*>(array.bytes().data()), array.bytes().size() / sizeof(T));
      if constexpr (std::is_same_v<T, double>) {
        write_converted(values);
      } else {
        Buffer<double> wide(values.size());
        convert_samples(values, wide.span());
        write_converted(wide.span());
      }
    });
  }

  void end() override {
    if (pages_ == 1) first_rows_ = rows_;
    if (rows_ != first_rows_) fail_on_unequal_page();
  }

  void finish() override {
    if (spectrogram_) return spectrogram_->finish();
    const std::string text = preamble();
    file_.write_at(0, std::as_bytes(std::span(text)));
    const double levels = std::ldexp(1.0, bits_of(depth_) - (is_signed(depth_) ? 1 : 0));
    report_clipping(clipping_, is_signed(depth_) ? -levels : 0, levels - 1, options_);
  }

 private:
  [[noreturn]] void fail_on_unequal_page() const {
    fail(
        "page {} differs from the first in size or depth, and a .npy holds one shape; put {{page}} in the output's "
        "name",
        pages_);
  }

  std::string preamble() const {
    NpyPreamble preamble{.kind = is_float(depth_) ? 'f' : is_signed(depth_) ? 'i' : 'u'};
    preamble.element_bytes = depth_ == Depth::i24 ? 4 : bits_of(depth_) / 8;
    if (is_complex(layout_.type)) preamble = {.kind = 'c', .element_bytes = 2 * preamble.element_bytes};
    preamble.shape = shape();
    // Frames of interleaved channels are the columns of such an array, so nothing need be moved.
    if (stored_axes_ == "ct" && layout_.kind != Kind::image && preamble.shape.size() == 2) {
      std::ranges::reverse(preamble.shape);
      preamble.fortran_order = preamble.shape[0] > 1 && preamble.shape[1] > 1;
    }
    return spell_npy_preamble(preamble);
  }

  /// Only an array that came from a .npy keeps axes of size 1.
  std::vector<std::uint64_t> shape() const {
    const bool by_axes = !layout_.flat_pages && std::cmp_equal(count_pages(layout_.page_axes), pages_);
    std::vector<std::uint64_t> sizes;
    for (const PageAxis& axis : by_axes ? layout_.page_axes : plain_pages(static_cast<std::int64_t>(pages_))) {
      if (axis.size > 1 || !stored_axes_.empty()) sizes.push_back(axis.size);
    }
    if (stored_axes_ != "x" || first_rows_ != 1) sizes.push_back(first_rows_);
    if (layout_.kind == Kind::image) sizes.push_back(layout_.width);
    const bool had_channels = stored_axes_.ends_with('c') || stored_axes_ == "ct";
    if (layout_.channels > 1 || (had_channels && !layout_.stored_channels)) sizes.push_back(layout_.channels);
    return sizes;
  }

  void write_converted(std::span<const double> values) {
    switch (depth_) {
      case Depth::u8: return write_as<std::uint8_t>(values);
      case Depth::i8: return write_as<std::int8_t>(values);
      case Depth::u16: return write_as<std::uint16_t>(values);
      case Depth::i16: return write_as<std::int16_t>(values);
      case Depth::u32: return write_as<std::uint32_t>(values);
      case Depth::i24:
      case Depth::i32: return write_as<std::int32_t>(values);
      case Depth::u64: return write_as<std::uint64_t>(values);
      case Depth::i64: return write_as<std::int64_t>(values);
      case Depth::f32: return write_as<float>(values);
      case Depth::f64: return file_.write(std::as_bytes(values));
    }
  }

  template <class To>
  void write_as(std::span<const double> values) {
    Buffer<To> stored(values.size());
    if constexpr (std::is_same_v<To, float>) {
      convert_samples(values, stored.span());
    } else if constexpr (std::is_same_v<To, std::int32_t>) {
      const To high = std::numeric_limits<To>::max() >> (32 - bits_of(depth_));
      clipping_ += round_samples(values, stored.span(), scale_, -high - 1, high);
    } else if constexpr (sizeof(To) == 2 || std::is_same_v<To, std::uint8_t>) {
      clipping_ += round_samples(values, stored.span(), scale_);
    } else {
      clipping_ += round_rare(values, stored.span(), scale_);
    }
    file_.write(std::as_bytes(stored.span()));
  }

  OutputFile& file_;
  WriteOptions options_;
  Layout layout_;  // The first page's.
  std::string stored_axes_;
  Depth depth_ = Depth::f32;
  double scale_ = 1;
  std::uint64_t pages_ = 0;
  std::uint64_t first_rows_ = 0;
  std::uint64_t rows_ = 0;
  Clipping clipping_;
  std::unique_ptr<Writer> spectrogram_;
};

}  // namespace

std::unique_ptr<Writer> make_npy_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<NpyWriter>(file, options);
}

}  // namespace sigmill
