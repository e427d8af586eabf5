// Gathers a page, fitted to the format, and has OpenCV encode it. Left to itself, OpenCV would saturate what does not
// fit.
#include <cmath>
#include <cstring>
#include <numeric>

#include "io/data/temporaries.h"
#include "io/data/text.h"
#include "io/heap/heap.h"
#include "io/image/page_writer.h"
#include "io/image/upright.h"
#include "io/other_images/module.h"
#include "io/other_images/netpbm.h"
#include "io/other_images/other_images.h"

namespace sigmill {
namespace {

struct OtherFormat {
  FormatLimits limits;
  const char* extension;
  bool needs_name = false;  // Its encoder cannot write to memory.
  std::size_t shortest_side = 1;
  std::size_t longest_side = std::size_t{1} << 20;
};

/// In the order of OtherImage. OpenCV always asks JPEG 2000 for five halvings.
constexpr OtherFormat kOtherFormats[] = {
    {{.name = "BMP"}, ".bmp"},
    {{.name = "WebP", .alpha = true, .lossy = true}, ".webp", false, 1, 16383},
    {{.name = "PNM", .bits = 16, .any_white = true}, ".pnm"},
    {{.name = "JPEG 2000", .bits = 16, .alpha = true, .lossy = true}, ".jp2", true, 32},
    {{.name = "EXR", .anything = true}, ".exr", true}};

/// The formats count bytes in 32 bits, and OpenCV in signed ones.
constexpr std::size_t kMostOtherBytes = (std::size_t{1} << 31) - (1 << 22);

WriteOptions fitted(const OtherFormat& format, WriteOptions options) {
  if (!format.limits.anything) return options;
  if (options.depth.value_or(Depth::f32) != Depth::f32) fail("EXR is written with 32-bit floats; leave --depth out");
  options.depth = Depth::f32;
  return options;
}

class OtherImageWriter final : public PageWriter {
 public:
  OtherImageWriter(const OtherFormat& format, OutputFile& file, const WriteOptions& options)
      : PageWriter(file, fitted(format, options), format.limits), format_(format) {}

  void finish() override {}

 private:
  std::size_t start_page() override {
    const std::string_view name = format_.limits.name;
    const auto [shorter, longer] = std::minmax({layout().width, height()});
    if (pixels_.data) fail("{} holds one page; write TIFF", name);
    if (shorter < format_.shortest_side || longer > format_.longest_side ||
        2 * row_bytes() * height() > kMostOtherBytes) {
      fail("{} is written with sides from {} to {} pixels, and under 1 GiB; write PNG or TIFF", name,
           format_.shortest_side, format_.longest_side);
    }
    const std::size_t colours = layout().channels - (layout().alpha ? 1 : 0);
    if ((colours != 1 && colours != 3) || layout().alpha.value_or(colours) != colours) {
      fail("{} cannot hold these {} channels, which are not just colour and alpha; write TIFF or .npy", name,
           layout().channels);
    }
    if (!metadata().icc_profile.empty() || !metadata().exif.empty() || !metadata().tiff_tags.empty()) {
      options_.notify(fmt::format("{} is written without metadata; TIFF would keep it", name));
    }
    pixels_ = {.width = layout().width,
               .height = height(),
               .channels = layout().alpha ? 4 : colours,
               .sample_bytes = std::size_t(bits_of(layout().depth) / 8)};
    const auto buffer = std::make_shared<Buffer<std::byte>>(pixels_.width * pixels_.height * pixel_bytes());
    pixels_.data = {buffer, buffer->data()};
    return 0;
  }

  void write_rows(std::span<const std::byte> rows, bool last) override {
    const std::size_t sample = pixels_.sample_bytes;
    const std::size_t step = layout().channels * sample;
    std::byte* to = pixels_.data.get() + row_ * pixels_.width * pixel_bytes();
    row_ += rows.size() / row_bytes();
    if (step == pixel_bytes()) {
      std::ranges::copy(rows, to);
    } else {  // Grey with alpha becomes RGBA, since OpenCV has no images of two channels.
      for (std::size_t at = 0; at < rows.size(); at += step) {
        for (std::size_t channel = 0; channel < 4; ++channel)
          to = std::copy_n(&rows[at + channel / 3 * sample], sample, to);
      }
    }
    if (!last) return;
    if (format_.limits.anything) follow_exr_conventions();
    const OpenCvModule& module = opencv_module();
    std::optional<NamedScratchFile> scratch;
    if (format_.needs_name) scratch.emplace(format_.extension).take_descriptor().close();
    std::vector<unsigned char> bytes;
    try {
      const CheckedAllocations checked;
      bytes = module.encode(format_.extension, pixels_, options_.quality, scratch ? scratch->path().string() : "");
    } catch (const std::runtime_error& error) {
      fail("cannot write the {}: {}", format_.limits.name, error.what());
    }
    if (format_.limits.any_white && metadata().white && layout().depth == Depth::u16) {
      state_netpbm_white(bytes, static_cast<unsigned>(*metadata().white));
    }
    file_.write(std::as_bytes(std::span(bytes)));
  }

  std::size_t pixel_bytes() const { return pixels_.channels * pixels_.sample_bytes; }

  /// White is 1, colour is weighted by alpha, and a missing value is NaN.
  void follow_exr_conventions() {
    const Depth depth = source().layout.depth;
    const std::span samples(reinterpret_cast<float*>(pixels_.data.get()),
                            pixels_.width * pixels_.height * pixels_.channels);
    float white = depth == Depth::u8 ? 255 : depth == Depth::u16 ? 65535 : 1;
    if (metadata().white) {
      const float highest =
          std::reduce(samples.begin(), samples.end(), 0.0F, [](float a, float b) { return std::fmax(a, b); });
      white = static_cast<float>(white_among(metadata().white, highest));
    }
    if (white != 1) options_.notify(fmt::format("the levels 0 to {} were scaled to EXR's 0 to 1", white));
    const auto missing = static_cast<float>(metadata().no_data.value_or(NAN));
    for (float& sample : samples) sample = sample == missing ? NAN : sample / white;
    if (!layout().alpha || layout().premultiplied) return;
    for (std::size_t i = 0; i < samples.size(); ++i) samples[i] *= i % 4 == 3 ? 1 : samples[i | 3];
  }

  const OtherFormat& format_;
  ModulePixels pixels_;
  std::size_t row_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_other_image_writer(OtherImage format, OutputFile& file, const WriteOptions& options) {
  const OtherFormat& chosen = kOtherFormats[static_cast<std::size_t>(format)];
  return turning_upright(std::make_unique<OtherImageWriter>(chosen, file, options), options.notify);
}

}  // namespace sigmill
