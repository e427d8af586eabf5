// Reads PNG through libpng, row by row. Palettes, tRNS and depths under 8 bits are expanded; gamma is left alone.
// Files that need none of that, and are not interlaced, leave libpng after the header for the faster PngRows.
//
// libpng's error hook must not return. It throws: the library is written to be left by longjmp at those points, and
// an exception leaves it the same way while also running our destructors.
#include <png.h>

#include "io/image/image.h"
#include "io/image/png/png_chunks.h"
#include "io/image/png/png_rows.h"
#include "io/image/png/png_survey.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

/// Critical chunks have a capital first. tRNS makes the alpha channel, and the damage may lie in its very name.
bool shapes_png_pixels(std::string_view chunk) {
  constexpr std::string_view kTransparency = "tRNS";
  int alike = 0;
  for (std::size_t at = 0; at < std::min(chunk.size(), kTransparency.size()); ++at) {
    alike += chunk[at] == kTransparency[at] ? 1 : 0;
  }
  return chunk.front() < 'a' || alike >= 3;
}

class PngReader final : public Reader {
 public:
  PngReader(InputFile file, ReadOptions options) : file_(std::move(file)), options_(std::move(options)) {}
  ~PngReader() override { png_destroy_read_struct(&png_, &info_, nullptr); }

  std::optional<Header> next_item() override {
    if (png_ != nullptr) return std::nullopt;
    file_.make_seekable();
    read_info();
    const std::size_t width = png_get_image_width(png_, info_);
    const std::size_t height = std::min<std::int64_t>(png_get_image_height(png_, info_), part_to_read(options_).rows);
    const int type = png_get_color_type(png_, info_);
    const int bits = png_get_bit_depth(png_, info_);
    const bool colour = (type & PNG_COLOR_MASK_COLOR) != 0;
    const bool alpha = (type & PNG_COLOR_MASK_ALPHA) != 0 || png_get_valid(png_, info_, PNG_INFO_tRNS) != 0;

    Header header = image_header("png", width, height, (colour ? 3 : 1) + (alpha ? 1 : 0), bits);
    header.layout.colour = colour ? Colour::rgb : Colour::grey;
    if (alpha) header.layout.alpha = header.layout.channels - 1;
    layout_ = header.layout;
    interlaced_ = png_get_interlace_type(png_, info_) != PNG_INTERLACE_NONE;
    const std::uint64_t row_bits = width * png_get_channels(png_, info_) * bits;
    filtered_row_bytes_ = divide_up(row_bits, 8) + 1;
    try {
      require_file_bytes(layout_, double(row_bits) / 8 * double(height) / kMaxDeflateRatio, file_);
    } catch (const Damage& damage) {
      throw Damage(damage.what(), first_rows(intact_rows()));
    }
    // ISA-L decodes ahead, so it cannot stop short of damage.
    verbatim_ = !interlaced_ && !options_.intact && bits >= 8 && png_get_channels(png_, info_) == layout_.channels &&
                layout_.row_bytes() < INT32_MAX;
    const double held_rows = 2 + (interlaced_ ? double(height) : 0);
    claim_reader_bytes(header, held_rows * double(layout_.row_bytes()), interlaced_ ? "the interlaced rows" : "a row",
                       options_);
    header.image = std::make_shared<ImageMetadata>(read_png_metadata(file_, options_.notify));
    header.layout.orientation = header.image->orientation;
    return header;
  }

  std::optional<Chunk> read() override {
    if (row_ == height()) return std::nullopt;
    if (row_ == 0 && !verbatim_) start_pixels();
    Array rows(layout_.type, rows_in_chunk(layout_, row_), layout_.width, layout_.channels);
    if (verbatim_) {
      read_verbatim(rows);
    } else if (interlaced_) {
      std::ranges::copy(whole_.span().subspan(row_ * rows.row_bytes(), rows.bytes().size()), rows.bytes().begin());
    } else {
      decode(rows.bytes(), row_);
    }
    row_ += rows.rows();
    if (row_ == height() && !options_.intact) read_end();
    return rows;
  }

 private:
  std::size_t height() const { return layout_.length.value_or(0); }

  void read_info() {
    png_ = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning);
    info_ = png_create_info_struct(png_);
    if (info_ == nullptr) throw std::bad_alloc();
    png_set_read_fn(png_, this, on_read);
    png_set_user_limits(png_, kMaxImageSide, kMaxImageSide);
    png_set_chunk_malloc_max(png_, 0);
    png_set_option(png_, PNG_MAXIMUM_INFLATE_WINDOW, PNG_OPTION_ON);         // Some writers declare too small a one.
    png_set_crc_action(png_, PNG_CRC_WARN_USE, PNG_CRC_WARN_DISCARD);        // on_warning decides.
    png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);  // All but those that make the pixels.
    png_read_info(png_, info_);
  }

  void read_verbatim(Array& rows) {
    constexpr std::size_t kChunkStartBytes = 8;  // libpng has read the first IDAT's length and name.
    if (!fast_rows_) {
      fast_rows_ = std::make_unique<PngRows>(file_, consumed_ - kChunkStartBytes, rows.row_bytes(),
                                             [this](std::string_view message) { return excuses(message); });
    }
    try {
      fast_rows_->read(rows);
    } catch (const Damage& damage) {
      place_ = std::min(fast_rows_->rows_read(), height() - 1);
      fail_here(damage.what());
    }
  }

  void read_end() {
    place_ = height() - 1;
    try {
      verbatim_ ? fast_rows_->finish() : png_read_end(png_, nullptr);
    } catch (const Damage& damage) {
      if (excuses(damage.what())) return;
      if (verbatim_) fail_here(damage.what());
      throw;
    }
  }

  const PngSurvey& survey() {
    if (!survey_) survey_ = survey_png(file_);
    return *survey_;
  }

  std::int64_t intact_rows() {
    if (interlaced_ || filtered_row_bytes_ == 0) return 0;
    // If the part that was found intact fails after all, the decoder knows better.
    const std::size_t most = options_.intact ? place_.value_or(0) : height();
    return std::int64_t(std::min<std::uint64_t>(survey().intact_bytes / filtered_row_bytes_, most));
  }

  /// Whether a fault after the header leaves all pixels that are to be read as they were written.
  bool excuses(std::string_view message) {
    if (filtered_row_bytes_ == 0) return false;
    if (options_.intact || excused_) return true;
    excused_ = survey().verified || (survey().cut && std::cmp_equal(intact_rows(), height()));
    if (excused_) options_.notify(fmt::format("{}, but every pixel is there", without_advice(message)));
    return excused_;
  }

  void start_pixels() {
    png_set_expand(png_);
    png_set_swap(png_);
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    if (png_get_rowbytes(png_, info_) != layout_.row_bytes())
      fail("in the header: its transparency does not fit its colours");
    if (!interlaced_) return;
    whole_ = Buffer<std::byte>(height() * layout_.row_bytes());
    for (int pass = 0; pass < passes; ++pass) decode(whole_, 0);
  }

  void decode(std::span<std::byte> rows, std::size_t first_row) {
    for (std::size_t at = 0; at < rows.size(); at += layout_.row_bytes()) {
      place_ = first_row++;
      png_read_row(png_, reinterpret_cast<png_bytep>(&rows[at]), nullptr);
    }
  }

  [[noreturn]] void fail_here(std::string_view cause) {
    throw Damage(fmt::format("{}: {}", place_ ? fmt::format("row {}", *place_) : "in the header", cause),
                 first_rows(intact_rows()));
  }

  [[noreturn]] static void on_error(png_structp png, const char* message) {
    auto& self = *static_cast<PngReader*>(png_get_error_ptr(png));
    self.fail_here(self.feigned_ > 0 ? std::string(kCutShort) : describe_png_damage(message));
  }

  /// A fault that zlib finds after the last row, such as a wrong checksum, is only a warning to libpng.
  static void on_warning(png_structp png, const char* message) {
    auto& self = *static_cast<PngReader*>(png_get_error_ptr(png));
    const std::string_view text = message;
    const bool wrong_crc = text.ends_with(": CRC error");
    if (wrong_crc && !shapes_png_pixels(text)) {
      self.options_.notify(
          fmt::format("its {} chunk is damaged and is left out; that changes no pixel", text.substr(0, 4)));
    } else if (wrong_crc || text.starts_with("IDAT: incorrect") || text.starts_with("IDAT: invalid")) {
      if (!self.excuses(describe_png_damage(text))) on_error(png, message);
    }
  }

  /// libpng wants a whole buffer before it decodes any of it, so zeros stand in for what a cut took.
  void feign(std::span<std::byte> bytes) {
    if (!excuses(kCutShort) || feigned_ > kReadBufferBytes) fail_here(kCutShort);
    feigned_ += bytes.size();
    std::ranges::fill(bytes, std::byte{0});
  }

  static void on_read(png_structp png, png_bytep bytes, std::size_t count) {
    auto& self = *static_cast<PngReader*>(png_get_io_ptr(png));
    std::span wanted = std::as_writable_bytes(std::span(bytes, count));
    self.consumed_ += count;
    while (!wanted.empty()) {
      if (self.unread_.empty()) self.unread_ = self.input_.span().first(self.file_.read(self.input_));
      if (self.unread_.empty()) return self.feign(wanted);
      const std::size_t taken = std::min(wanted.size(), self.unread_.size());
      std::ranges::copy(self.unread_.first(taken), wanted.begin());
      wanted = wanted.subspan(taken);
      self.unread_ = self.unread_.subspan(taken);
    }
  }

  InputFile file_;
  ReadOptions options_;
  Buffer<std::byte> input_{kReadBufferBytes};
  std::span<std::byte> unread_;
  std::uint64_t consumed_ = 0;
  png_structp png_ = nullptr;
  png_infop info_ = nullptr;
  Layout layout_;
  std::uint64_t filtered_row_bytes_ = 0;  // 0 until the header has been read.
  std::optional<PngSurvey> survey_;
  bool excused_ = false;
  std::size_t feigned_ = 0;
  bool interlaced_ = false;
  bool verbatim_ = false;
  std::unique_ptr<PngRows> fast_rows_;
  Buffer<std::byte> whole_;
  std::size_t row_ = 0;
  std::optional<std::size_t> place_;  // The row being decoded.
};

}  // namespace

std::unique_ptr<Reader> open_png(InputFile file, const ReadOptions& options) {
  return std::make_unique<PngReader>(std::move(file), options);
}

}  // namespace sigmill
