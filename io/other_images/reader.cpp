#include <cctype>
#include <charconv>
#include <cmath>
#include <cstring>

#include "io/image/bytes.h"
#include "io/image/reading.h"
#include "io/other_images/module.h"
#include "io/other_images/other_images.h"

namespace sigmill {
namespace {

using namespace std::string_view_literals;

/// Room for a PNM header with comments.
constexpr std::size_t kHeadBytes = 4096;

/// The numbers after a PNM file's mark: width, height and, but for a bitmap, the highest value.
std::vector<unsigned> pnm_numbers(std::string_view head) {
  std::vector<unsigned> numbers;
  for (std::size_t at = 2; at < head.size() && numbers.size() < 3;) {
    if (head[at] == '#') {
      at = head.find_first_of("\r\n", at);
    } else if (std::isspace(static_cast<unsigned char>(head[at])) != 0) {
      ++at;
    } else {
      unsigned number = 0;
      const auto [end, error] = std::from_chars(&head[at], head.end(), number);
      if (error != std::errc()) break;
      numbers.push_back(number);
      at = end - head.data();
    }
  }
  return numbers;
}

/// Empty if it is none of these.
std::string_view other_format_of(std::string_view head) {
  if (head.size() < 8) return "";
  if (head.starts_with("BM") && head.size() > 18 && head.substr(15, 3) == "\0\0\0"sv) return "bmp";
  if (head.starts_with("RIFF") && head.substr(8).starts_with("WEBP")) return "webp";
  if (head.starts_with("\0\0\0\x0cjP  "sv) || head.starts_with("\xff\x4f\xff\x51")) return "jp2";
  if (head.starts_with("\x76\x2f\x31\x01")) return "exr";
  if (head.starts_with("#?RADIANCE") || head.starts_with("#?RGBE")) return "hdr";
  if (head.starts_with("\x59\xa6\x6a\x95")) return "ras";
  // A table's heading may start with P1 too, so the numbers must follow.
  const bool netpbm =
      head[0] == 'P' && std::isspace(static_cast<unsigned char>(head[2])) != 0 && pnm_numbers(head).size() >= 2;
  if (netpbm && (head[1] == 'f' || head[1] == 'F')) return "pfm";
  return netpbm && head[1] >= '1' && head[1] <= '6' ? "pnm" : "";
}

/// OpenJPEG allocates about this much for each tile, and for each channel of one, while it reads the header.
constexpr double kJp2TileBytes = 8 << 10;
constexpr double kJp2TileChannelBytes = 1 << 10;

/// What the tiles in a JPEG 2000's SIZ marker (ITU-T T.800, A.5.1) will take. A tile needs bytes of the file too.
double jp2_tile_bytes(const OutputFile& file) {
  constexpr std::size_t kSizeMarkerBytes = 42;
  constexpr double kFewestBytesOfATile = 14;
  const auto text_at = [&](std::uint64_t offset) {
    std::string bytes(kSizeMarkerBytes, '\0');
    file.read_at(offset, std::as_writable_bytes(std::span(bytes)));
    return bytes;
  };
  std::uint64_t offset = 0;
  std::string box = text_at(offset);
  while (!box.starts_with("\xff\x4f\xff\x51")) {
    const bool wide = load_big_endian(box.data()) == 1;
    const bool holds_code = box.substr(4, 4) == "jp2c";
    const std::uint32_t step = holds_code ? (wide ? 16 : 8) : load_big_endian(&box[wide ? 12 : 0]);
    if (step < 8) return 0;
    box = text_at(offset += step);
  }
  const auto field = [&](std::size_t at) { return double(load_big_endian(&box[at])); };
  const auto tiles_along = [&](std::size_t axis) {
    return std::ceil(std::max(field(8 + axis) - field(32 + axis), 0.0) / std::max(field(24 + axis), 1.0));
  };
  const double tiles = tiles_along(0) * tiles_along(4);
  if (tiles * kFewestBytesOfATile > double(file.size())) {
    fail("the header claims {:.0f} tiles, which {} cannot hold: the file is cut short or damaged; copy it again", tiles,
         describe_bytes(double(file.size())));
  }
  const std::uint32_t channels = load_big_endian(&box[38]) & 0xffff;
  if (channels > kMaxChannels) fail("the image has {} channels, and the limit is {}", channels, kMaxChannels);
  return tiles * (kJp2TileBytes + channels * kJp2TileChannelBytes);
}

class OtherImageReader : public Reader {
 public:
  OtherImageReader(InputFile file, ReadOptions options)
      : options_(std::move(options)), head_(file.peek(kHeadBytes)), format_(other_format_of(head_)) {
    // OpenCV wants a path, and must open it twice, which a pipe would not allow.
    Descriptor scratch = make_scratch_file();
    path_ = fmt::format("/proc/self/fd/{}", scratch.number());
    copy_.emplace(std::move(scratch), true);
    Buffer<std::byte> piece(kChunkBytes);
    while (const std::size_t count = file.read(piece)) copy_->write(piece.span().first(count));
  }

  std::optional<Header> next_item() override {
    if (layout_) return std::nullopt;
    const double tile_bytes = format_ == "jp2" && copy_ ? jp2_tile_bytes(*copy_) : 0;
    if (tile_bytes > double(options_.max_bytes)) {
      fail("its tiles take {}, and the memory limit is {}; raise --max-memory", describe_bytes(tile_bytes),
           describe_bytes(double(options_.max_bytes)));
    }
    const ModulePixels shape = decode(true);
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
    // OpenJPEG holds every sample in 32 bits as well.
    const double samples = double(layout.row_samples()) * double(shape.height);
    claim_reader_bytes(header, tile_bytes + samples * double(shape.sample_bytes + (format_ == "jp2" ? 4 : 0)), "all",
                       options_);
    layout_ = layout;
    return header;
  }

  std::optional<Chunk> read() override {
    const std::size_t rows = rows_in_chunk(*layout_, row_);
    if (rows == 0) return std::nullopt;
    if (row_ == 0) {
      pixels_ = decode(false);
      const bool as_promised = pixels_.width * pixels_.channels * pixels_.sample_bytes == layout_->row_bytes();
      if (!as_promised || std::int64_t(pixels_.height) != layout_->length) fail("its pixels do not fit its header");
    }
    Array chunk(layout_->type, rows, layout_->width, layout_->channels);
    std::memcpy(chunk.bytes().data(), pixels_.data.get() + row_ * layout_->row_bytes(), chunk.bytes().size());
    if (const unsigned white = unstretched_white()) {
      for (std::uint8_t& shade : chunk.samples<std::uint8_t>())
        shade = std::uint8_t(std::min<unsigned>(shade, white) * 255 / white);
    }
    row_ += rows;
    return chunk;
  }

 private:
  ModulePixels decode(bool shape_only) const {
    const OpenCvModule& module = opencv_module();
    std::optional<ModulePixels> pixels;
    try {
      pixels = module.decode(path_, shape_only);
    } catch (const std::runtime_error& error) {
      fail("cannot read this {} image: {}", format_, error.what());
    }
    if (pixels) return *pixels;
    fail(
        "cannot read the {} of this {} image: it is cut short, damaged, animated or of a rare kind; copy it again, "
        "or save it as PNG or TIFF",
        shape_only ? "header" : "pixels", format_);
  }

  /// OpenCV stretches a PNM of few shades to 255 if it is text, but not if it is binary. Else 0.
  unsigned unstretched_white() const {
    if (!head_.starts_with("P5") && !head_.starts_with("P6")) return 0;
    const std::vector<unsigned> numbers = pnm_numbers(head_);
    return numbers.size() == 3 && numbers[2] < 255 ? numbers[2] : 0;
  }

  ReadOptions options_;
  std::string head_;
  std::string_view format_;
  std::optional<OutputFile> copy_;
  std::string path_;
  std::optional<Layout> layout_;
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
