// Writes arrays as .npy. The preamble is written last, when the rows and pages have been counted.
#include <algorithm>

#include "io/data/text.h"
#include "io/npy/elements.h"
#include "io/npy/npy.h"
#include "io/npy/preamble.h"
#include "io/npy/shape.h"
#include "io/npy/spectrogram_writer.h"

namespace sigmill {
namespace {

Depth npy_depth(const Layout& layout, std::optional<Depth> wanted) {
  if (!wanted) return usual_npy_depth(layout);
  if (is_complex(layout.type) && !is_float(*wanted)) fail("complex values need --depth f32 or f64");
  const bool has_sign = layout.audio || (is_float(layout.depth) ? layout.kind != Kind::image : is_signed(layout.depth));
  if (has_sign && *wanted == Depth::u8) return Depth::i8;
  if (has_sign && *wanted == Depth::u16) return Depth::i16;
  return *wanted;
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
      file_.write(preamble());
    } else if (layout.width != layout_.width || layout.channels != layout_.channels ||
               npy_depth(layout, options_.depth) != depth_ || is_complex(layout.type) != is_complex(layout_.type)) {
      fail_on_unequal_page();
    }
    file_.expect(layout.length.value_or(0) * layout.row_samples() * npy_element(layout_, depth_).element_bytes);
  }

  void write(const Chunk& chunk) override {
    if (spectrogram_) return spectrogram_->write(chunk);
    const auto& array = std::get<Array>(chunk);
    rows_ += array.rows();
    if (is_stored_as(array.type(), depth_)) return file_.write(array.bytes());
    Buffer<std::byte> stored(array.rows() * array.row_samples() * npy_element(layout_, depth_).element_bytes);
    clipping_ += narrow_elements(array, depth_, npy_scale(layout_, depth_), stored);
    file_.write(stored.span());
  }

  void end() override {
    if (pages_ == 1) first_rows_ = rows_;
    if (rows_ != first_rows_) fail_on_unequal_page();
  }

  void finish() override {
    if (spectrogram_) return spectrogram_->finish();
    const std::string text = preamble();
    file_.write_at(0, std::as_bytes(std::span(text)));
    report_clipping(clipping_, depth_, options_);
  }

 private:
  [[noreturn]] void fail_on_unequal_page() const {
    fail(
        "page {} differs from the first in size or depth, and a .npy holds one shape; put {{page}} in the output's "
        "name",
        pages_);
  }

  std::string preamble() const {
    NpyPreamble preamble = npy_element(layout_, depth_);
    preamble.shape = npy_shape(layout_, stored_axes_, pages_, first_rows_).sizes();
    // Frames of interleaved channels are the columns of such an array, so nothing need be moved.
    if (stored_axes_ == "ct" && layout_.kind != Kind::image && preamble.shape.size() == 2) {
      std::ranges::reverse(preamble.shape);
      preamble.fortran_order = preamble.shape[0] > 1 && preamble.shape[1] > 1;
    }
    return spell_npy_preamble(preamble);
  }

  OutputFile& file_;
  WriteOptions options_;
  Layout layout_;  // The first page's.
  std::string stored_axes_;
  Depth depth_ = Depth::f32;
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
