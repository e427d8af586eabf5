#include <cstring>

#include "io/heap/heap.h"
#include "io/image/reading.h"
#include "io/other_images/exr.h"
#include "io/other_images/jpeg2000.h"
#include "io/other_images/module.h"
#include "io/other_images/netpbm.h"
#include "io/other_images/other_images.h"
#include "io/other_images/raster.h"
#include "io/other_images/webp.h"

namespace sigmill {
namespace {

using namespace std::string_view_literals;

/// Room for a PNM header with comments, or for a palette.
constexpr std::size_t kHeadBytes = 4096;

// OpenCV's limits, which hold for all of these formats.
constexpr std::size_t kLongestOtherSide = std::size_t{1} << 20;
constexpr std::size_t kMostOtherPixels = std::size_t{1} << 30;

/// Empty if it is none of these.
std::string_view other_format_of(std::string_view head) {
  if (head.size() < 8) return "";
  if (head.starts_with("BM") && head.size() > 18 && head.substr(15, 3) == "\0\0\0"sv) return "bmp";
  if (head.starts_with("RIFF") && head.substr(8).starts_with("WEBP")) return "webp";
  if (head.starts_with("\0\0\0\x0cjP  "sv) || head.starts_with("\xff\x4f\xff\x51")) return "jp2";
  if (head.starts_with("\x76\x2f\x31\x01")) return "exr";
  if (head.starts_with("#?RADIANCE") || head.starts_with("#?RGBE")) return "hdr";
  if (head.starts_with("\x59\xa6\x6a\x95")) return "ras";
  return netpbm_format_of(head);
}

/// OpenCV wants a path, and must open it twice, which a pipe would not allow.
OutputFile scratch_copy_of(InputFile& file, std::string& path) {
  Descriptor scratch = make_scratch_file();
  path = fmt::format("/proc/self/fd/{}", scratch.number());
  OutputFile copy(std::move(scratch), true);
  Buffer<std::byte> piece(kChunkBytes);
  while (const std::size_t count = file.read(piece)) copy.write(piece.span().first(count));
  return copy;
}

/// Of such a file, some versions of OpenCV give the first frame and no sign of the rest.
bool is_animated_webp(std::string_view head) {
  constexpr std::size_t kFlagsAt = 20;
  return head.size() > kFlagsAt && head.substr(8, 8) == "WEBPVP8X" && (head[kFlagsAt] & 2) != 0;
}

template <class T>
void stretch_to_type(std::span<T> shades, unsigned white) {
  for (T& shade : shades) shade = T(std::min<unsigned>(shade, white) * std::numeric_limits<T>::max() / white);
}

class OtherImageReader final : public Reader {
 public:
  OtherImageReader(InputFile file, ReadOptions options)
      : options_(std::move(options)),
        head_(file.peek(kHeadBytes)),
        format_(other_format_of(head_)),
        copy_(scratch_copy_of(file, path_)) {
    if (format_ == "webp" && is_animated_webp(head_))
      fail("an animated WebP cannot be read; save its frames as PNG or TIFF");
    if (format_ == "pnm" || format_ == "pfm") mend_netpbm(head_, copy_, options_.notify);
    if (format_ == "jp2") refuse_rare_jp2_colours(copy_);
    if (format_ == "exr" && is_cut_exr(copy_)) fail("in its pixels: {}", kCutShort);
    if (format_ == "bmp") raster_ = describe_bmp(head_);
    if (format_ == "ras") raster_ = describe_sun_raster(head_);
  }

  std::optional<Header> next_item() override {
    if (layout_) return std::nullopt;
    const double tile_bytes = format_ == "jp2" ? jp2_tile_bytes(copy_) : 0;
    if (tile_bytes > double(options_.max_bytes)) {
      fail("its tiles take {}, and the memory limit is {}; raise --max-memory", describe_bytes(tile_bytes),
           describe_bytes(double(options_.max_bytes)));
    }
    const ModulePixels shape = raster_ ? raster_->shape() : decode_with_opencv(true);
    if (shape.width == 0 || shape.height == 0) fail("the image has no pixels");
    Header header =
        image_header(std::string(format_), shape.width, shape.height, shape.channels, 8 * int(shape.sample_bytes));
    Layout& layout = header.layout;
    if (shape.sample_bytes == sizeof(float)) {
      layout.type = SampleType::f32;
      layout.depth = Depth::f32;
    }
    layout.colour = shape.channels < 3 ? Colour::grey : Colour::rgb;
    if (shape.channels % 2 == 0) layout.alpha = shape.channels - 1;
    layout.premultiplied = layout.alpha && format_ == "exr";
    // OpenJPEG holds every sample in 32 bits as well. The decoders of rasters and of WebP hold the file.
    const double samples = double(layout.row_samples()) * double(shape.height);
    double bytes = tile_bytes + samples * double(shape.sample_bytes + (format_ == "jp2" ? 4 : 0));
    if (raster_ || format_ == "webp") bytes += double(copy_.size());
    if (raster_ && raster_->packing != Raster::Packing::none) bytes += 2 * samples;
    claim_reader_bytes(header, bytes, "all", options_);
    if (std::max(shape.width, shape.height) > kLongestOtherSide || shape.width * shape.height > kMostOtherPixels) {
      fail("the image is past this format's limit of 2^20 pixels a side and 2^30 in all");
    }
    adopt_metadata(header);
    layout_ = layout;
    return header;
  }

  std::optional<Chunk> read() override {
    const std::size_t rows = rows_in_chunk(*layout_, row_);
    if (rows == 0) return std::nullopt;
    if (row_ == 0) {
      pixels_ = decode();
      const bool as_promised = pixels_.width * pixels_.channels * pixels_.sample_bytes == layout_->row_bytes();
      if (!as_promised || std::int64_t(pixels_.height) != layout_->length) fail("its pixels do not fit its header");
    }
    Array chunk(layout_->type, rows, layout_->width, layout_->channels);
    std::memcpy(chunk.bytes().data(), pixels_.data.get() + row_ * layout_->row_bytes(), chunk.bytes().size());
    if (stretched_white_ != 0 && chunk.type() == SampleType::u8)
      stretch_to_type(chunk.samples<std::uint8_t>(), stretched_white_);
    if (stretched_white_ != 0 && chunk.type() == SampleType::u16)
      stretch_to_type(chunk.samples<std::uint16_t>(), stretched_white_);
    row_ += rows;
    return chunk;
  }

 private:
  /// As in TIFF, 9 to 15 bits keep their values, unless alpha must reach its type's top to be opaque.
  void adopt_metadata(Header& header) {
    Layout& layout = header.layout;
    ImageMetadata metadata = format_ == "webp" ? read_webp_metadata(copy_) : ImageMetadata();
    const unsigned white = format_ == "pnm" ? netpbm_white(head_) : format_ == "jp2" ? jp2_white(copy_) : 0;
    const bool deep = layout.depth == Depth::u16;
    if (white != 0 && white < (deep ? 65535U : 255U)) {
      if (deep && !layout.alpha) metadata.white = white;
      if (!metadata.white) stretched_white_ = white;
    }
    layout.orientation = metadata.orientation;
    header.image = std::make_shared<const ImageMetadata>(std::move(metadata));
  }

  ModulePixels decode() const {
    if (!raster_) return decode_with_opencv(false);
    Buffer<char> file(copy_.size());
    return raster_->decode({file.data(), copy_.read_at(0, std::as_writable_bytes(file.span()))});
  }

  ModulePixels decode_with_opencv(bool shape_only) const {
    const OpenCvModule& module = opencv_module();
    std::optional<ModulePixels> pixels;
    try {
      const CheckedAllocations checked;
      pixels = module.decode(path_, shape_only);
    } catch (const std::runtime_error& error) {
      fail("cannot read this {} image: {}", format_, error.what());
    }
    // OpenCV does not tell damage from a file that it could not open, as for lack of descriptors. This does.
    if (!pixels) static_cast<void>(InputFile(path_));
    if (pixels) return *pixels;
    fail(
        "cannot read the {} of this {} image: it is cut short, damaged or of a rare kind; copy it again, "
        "or save it as PNG or TIFF",
        shape_only ? "header" : "pixels", format_);
  }

  ReadOptions options_;
  std::string head_;
  std::string_view format_;
  std::string path_;  // Of copy_.
  OutputFile copy_;
  std::optional<Raster> raster_;
  std::optional<Layout> layout_;
  unsigned stretched_white_ = 0;  // The level that becomes its type's highest, or 0.
  ModulePixels pixels_;
  std::size_t row_ = 0;
};

}  // namespace

bool is_other_image(InputFile& file) {
  // A pipe is asked for no more than the other readers' marks need, unless it may be a PNM.
  constexpr std::size_t kMarkBytes = 20;
  return !other_format_of(file.peek(file.peek(1) == "P" ? kHeadBytes : kMarkBytes)).empty();
}

std::unique_ptr<Reader> open_other_image(InputFile file, const ReadOptions& options) {
  return std::make_unique<OtherImageReader>(std::move(file), options);
}

}  // namespace sigmill
