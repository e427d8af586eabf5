#include "io/image/upright.h"

#include <algorithm>
#include <cstring>

#include "io/data/file.h"
#include "io/data/orientation.h"
#include "io/image/metadata.h"

namespace sigmill {
namespace {

/// A quarter turn reads a piece of every stored row for each band, so bands are large.
constexpr std::size_t kUprightBandBytes = 32 * kChunkBytes;

class UprightWriter final : public Writer {
 public:
  /// `orientation` gives the EXIF code of the turn that an image needs.
  UprightWriter(std::unique_ptr<Writer> writer, Notify notify, int (*orientation)(const ImageMetadata&))
      : writer_(std::move(writer)), notify_(std::move(notify)), orientation_(orientation) {}

  void begin(const Header& header) override {
    const bool is_picture = header.layout.kind == Kind::image && !is_complex(header.layout.type);
    if (!is_picture || !header.image || orientation_(*header.image) == 1) return writer_->begin(header);
    if (!std::exchange(told_, true)) notify_("the format holds no orientation tag, so the image was turned upright");
    stored_ = header;
    height_ = 0;
    turn_ = turn_of(orientation_(*header.image));
    spool_.emplace(make_scratch_file(), true);
  }

  void write(const Chunk& chunk) override {
    if (!spool_) return writer_->write(chunk);
    spool_->write(std::get<Array>(chunk).bytes());
    height_ += std::get<Array>(chunk).rows();
  }

  void end() override {
    if (spool_) replay();
    spool_.reset();
    writer_->end();
  }

  void finish() override { writer_->finish(); }
  Rounder rounder() override { return spool_ ? Rounder() : writer_->rounder(); }

 private:
  Header upright_header() const {
    Header header = stored_;
    ImageMetadata metadata = *header.image;
    metadata.orientation = header.layout.orientation = 1;
    metadata.exif.clear();
    if (turn_.transposes && metadata.resolution) std::swap(metadata.resolution->x, metadata.resolution->y);
    header.image = std::make_shared<ImageMetadata>(std::move(metadata));
    header.layout.length = turn_.transposes ? stored_.layout.width : height_;
    if (turn_.transposes) header.layout.width = height_;
    return header;
  }

  void replay() {
    const Header header = upright_header();
    const Layout& layout = header.layout;
    writer_->begin(header);
    if (layout.row_bytes() == 0) return;
    const std::size_t height = *layout.length;
    const std::size_t band_rows = divide_up(kUprightBandBytes, layout.row_bytes());
    for (std::size_t top = 0; top < height; top += band_rows) {
      Array band(layout.type, std::min(band_rows, height - top), layout.width, layout.channels);
      gather(top, band);
      writer_->write(Chunk(std::move(band)));
    }
  }

  /// Fills the upright rows from `top` on. They are a rectangle of the mirrored page.
  void gather(std::size_t top, Array& band) const {
    const std::size_t width = stored_.layout.width;
    const std::size_t pixel_bytes = band.row_bytes() / band.width();
    const auto [left, columns] = turn_.transposes ? std::pair(top, band.rows()) : std::pair(std::size_t{0}, width);
    const auto [first, rows] = turn_.transposes ? std::pair(std::size_t{0}, height_) : std::pair(top, band.rows());
    Buffer<std::byte> piece(columns * pixel_bytes);
    for (std::size_t y = 0; y < rows; ++y) {
      const std::size_t stored_y = turn_.mirrors_y ? height_ - 1 - first - y : first + y;
      const std::size_t stored_x = turn_.mirrors_x ? width - left - columns : left;
      spool_->read_at((stored_y * width + stored_x) * pixel_bytes, piece);
      for (std::size_t x = 0; x < columns; ++x) {
        const std::size_t from = turn_.mirrors_x ? columns - 1 - x : x;
        const std::size_t to = turn_.transposes ? x * rows + y : y * columns + x;
        std::memcpy(&band.bytes()[to * pixel_bytes], &piece[from * pixel_bytes], pixel_bytes);
      }
    }
  }

  std::unique_ptr<Writer> writer_;
  Notify notify_;
  int (*orientation_)(const ImageMetadata&);
  bool told_ = false;
  Header stored_;
  std::size_t height_ = 0;
  Turn turn_{};
  std::optional<OutputFile> spool_;
};

}  // namespace

std::unique_ptr<Writer> turning_upright(std::unique_ptr<Writer> writer, Notify notify) {
  return std::make_unique<UprightWriter>(std::move(writer), std::move(notify),
                                         [](const ImageMetadata& of) { return of.orientation; });
}

std::unique_ptr<Writer> turning_fits_upright(std::unique_ptr<Writer> writer) {
  return std::make_unique<UprightWriter>(std::move(writer), ReadOptions().notify,
                                         [](const ImageMetadata& of) { return of.fits && of.fits->bottom_up ? 4 : 1; });
}

}  // namespace sigmill
