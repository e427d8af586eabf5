// Writes baseline JPEG through libjpeg.
#include <cmath>

#include "io/data/text.h"
#include "io/image/image.h"
#include "io/image/jpeg/jpeg_common.h"
#include "io/image/metadata/exif.h"
#include "io/image/page_writer.h"

namespace sigmill {
namespace {

/// From this quality on, colour keeps its full resolution.
constexpr int kFullChromaQuality = 90;

/// A profile's markers are counted in one byte, which libjpeg lets overflow. Each has a prefix of 14 bytes.
constexpr std::size_t kMaxJpegProfileBytes = std::size_t{255} * (kMaxJpegMarkerBytes - 14);

class JpegWriter final : public PageWriter {
 public:
  JpegWriter(OutputFile& file, const WriteOptions& options) : PageWriter(file, options, kJpegLimits) {
    if (!options.compression.empty() && options.compression != "jpeg") {
      fail("JPEG has no compression '{}'; use --quality", options.compression);
    }
    jpeg_.err = jpeg_std_error(&errors_);
    errors_.error_exit = [](j_common_ptr codec) { fail("cannot write the JPEG: {}", jpeg_message(codec)); };
    errors_.emit_message = [](j_common_ptr, int) {};
    jpeg_.client_data = this;
    jpeg_create_compress(&jpeg_);
    destination_.init_destination = [](j_compress_ptr jpeg) { flush(jpeg, 0); };
    destination_.empty_output_buffer = [](j_compress_ptr jpeg) { return flush(jpeg, kChunkBytes); };
    destination_.term_destination = [](j_compress_ptr jpeg) { flush(jpeg, kChunkBytes - jpeg->dest->free_in_buffer); };
    jpeg_.dest = &destination_;
  }
  ~JpegWriter() override { jpeg_destroy_compress(&jpeg_); }

  void finish() override {}

 private:
  std::size_t start_page() override {
    if (jpeg_.image_height != 0) fail("a JPEG holds one page; write TIFF");
    if (std::max(layout().width, height()) > JPEG_MAX_DIMENSION) {
      fail("the limit for a JPEG's side is {} pixels; write PNG or TIFF", JPEG_MAX_DIMENSION);
    }
    const Colour colour = layout().colour;
    jpeg_.image_width = JDIMENSION(layout().width);
    jpeg_.image_height = JDIMENSION(height());
    jpeg_.input_components = int(layout().channels);
    jpeg_.in_color_space = colour == Colour::grey ? JCS_GRAYSCALE : colour == Colour::rgb ? JCS_RGB : JCS_CMYK;
    jpeg_set_defaults(&jpeg_);
    const int quality = options_.quality.value_or(kDefaultJpegQuality);
    jpeg_set_quality(&jpeg_, quality, TRUE);
    if (quality >= kFullChromaQuality) jpeg_.comp_info[0].h_samp_factor = jpeg_.comp_info[0].v_samp_factor = 1;
    if (metadata().resolution) set_density(*metadata().resolution);
    jpeg_start_compress(&jpeg_, TRUE);

    write_marker("EXIF block", kJpegMetadataMarker, kJpegExifPrefix, exif_to_write(metadata()));
    write_marker("XMP block", kJpegMetadataMarker, kJpegXmpPrefix, metadata().xmp);
    write_profile(metadata().icc_profile);
    write_marker("description", JPEG_COM, "", lone_description());
    return 0;
  }

  void write_rows(std::span<const std::byte> rows, bool last) override {
    Buffer<std::byte> inverted(layout().colour == Colour::cmyk ? rows.size() : 0);
    if (!inverted.empty()) {  // Adobe stores 255 for no ink.
      std::ranges::transform(rows, inverted.begin(), [](std::byte ink) { return ~ink; });
      rows = inverted;
    }
    for (std::size_t at = 0; at < rows.size(); at += row_bytes()) {
      auto* line = reinterpret_cast<JSAMPROW>(const_cast<std::byte*>(&rows[at]));  // libjpeg only reads it.
      jpeg_write_scanlines(&jpeg_, &line, 1);
    }
    if (last) jpeg_finish_compress(&jpeg_);
  }

  /// JFIF holds whole numbers, and inches give the finer steps.
  void set_density(Resolution resolution) {
    if (resolution.unit == Resolution::Unit::centimetre && resolution.x != std::round(resolution.x)) {
      resolution = {resolution.x * 2.54, resolution.y * 2.54, Resolution::Unit::inch};
    }
    if (std::min(resolution.x, resolution.y) < 1 || std::max(resolution.x, resolution.y) > UINT16_MAX) return;
    jpeg_.write_JFIF_header = TRUE;
    jpeg_.density_unit = static_cast<UINT8>(resolution.unit);
    jpeg_.X_density = static_cast<UINT16>(std::lround(resolution.x));
    jpeg_.Y_density = static_cast<UINT16>(std::lround(resolution.y));
  }

  void tell_too_long(std::string_view what) const {
    options_.notify(fmt::format("the {} is too long for JPEG and was left out; PNG or TIFF would keep it", what));
  }

  void write_profile(const std::string& profile) {
    if (profile.empty()) return;
    if (profile.size() > kMaxJpegProfileBytes) return tell_too_long("ICC profile");
    jpeg_write_icc_profile(&jpeg_, reinterpret_cast<const JOCTET*>(profile.data()), unsigned(profile.size()));
  }

  void write_marker(std::string_view what, int marker, std::string_view prefix, const std::string& bytes) {
    if (bytes.empty()) return;
    const std::string whole = std::string(prefix) + bytes;
    if (whole.size() <= kMaxJpegMarkerBytes) {
      return jpeg_write_marker(&jpeg_, marker, reinterpret_cast<const JOCTET*>(whole.data()), unsigned(whole.size()));
    }
    tell_too_long(what);
    if (prefix == kJpegExifPrefix)
      write_marker(what, marker, prefix, exif_to_write({.orientation = metadata().orientation}));
  }

  static boolean flush(j_compress_ptr jpeg, std::size_t count) {
    auto& self = *static_cast<JpegWriter*>(jpeg->client_data);
    self.file_.write(std::as_bytes(self.output_.span().first(count)));
    jpeg->dest->next_output_byte = self.output_.data();
    jpeg->dest->free_in_buffer = self.output_.size();
    return TRUE;
  }

  Buffer<JOCTET> output_{kChunkBytes};
  jpeg_error_mgr errors_{};
  jpeg_destination_mgr destination_{};
  jpeg_compress_struct jpeg_{};
};

}  // namespace

std::unique_ptr<Writer> make_jpeg_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<JpegWriter>(file, options);
}

}  // namespace sigmill
