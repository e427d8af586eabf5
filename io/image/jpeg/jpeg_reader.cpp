// Reads JPEG through libjpeg. That library only warns of a cut or damaged file and fills the rest with grey, so here
// every warning that touches pixels is an error.
#include "io/image/jpeg/jpeg_common.h"

#include <jerror.h>

#include <cstdlib>

#include "io/image/image.h"
#include "io/image/metadata/exif.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

/// Some cameras pad a scan with a few bytes. More than these mean that the decoder lost its way and ended early,
/// unless they are all alike.
constexpr int kMaxScanPaddingBytes = 16;

/// The Huffman decoder fetches so many bytes before it needs them, and does not count them as spare.
constexpr std::size_t kJpegPrefetchBytes = 8;

/// Each scan is a pass over the whole image, and may take only a few bytes of the file. Encoders write about ten.
constexpr int kMaxJpegScans = 500;

/// libjpeg walks its whole list of kept markers to add one. A large colour profile takes 255.
constexpr int kMaxJpegMarkers = 10000;

class JpegReader final : public Reader {
 public:
  JpegReader(InputFile file, ReadOptions options) : file_(std::move(file)), options_(std::move(options)) {
    jpeg_.err = jpeg_std_error(&errors_);
    errors_.error_exit = on_error;
    errors_.emit_message = on_message;
    jpeg_.client_data = this;
    jpeg_create_decompress(&jpeg_);
    source_.init_source = source_.term_source = [](j_decompress_ptr) {};
    source_.fill_input_buffer = on_fill;
    source_.skip_input_data = on_skip;
    source_.resync_to_restart = jpeg_resync_to_restart;
    jpeg_.src = &source_;
  }
  ~JpegReader() override { jpeg_destroy_decompress(&jpeg_); }

  std::optional<Header> next_item() override {
    if (layout_.length) return std::nullopt;
    file_.make_seekable();
    for (const int marker : {kJpegMetadataMarker, kJpegIccMarker, JPEG_COM}) {
      jpeg_save_markers(&jpeg_, marker, kMaxJpegMarkerBytes);
    }
    jpeg_read_header(&jpeg_, TRUE);
    const std::size_t height = std::min<std::int64_t>(jpeg_.image_height, part_to_read(options_).rows);
    Header header = image_header("jpeg", jpeg_.image_width, height, jpeg_.num_components, 8);
    if (jpeg_.out_color_space == JCS_RGB) header.layout.colour = Colour::rgb;
    if (jpeg_.out_color_space == JCS_CMYK) header.layout.colour = Colour::cmyk;
    header.image = std::make_shared<ImageMetadata>(metadata());
    header.layout.orientation = header.image->orientation;
    layout_ = header.layout;

    double blocks = 0;
    for (const jpeg_component_info& plane : std::span(jpeg_.comp_info, jpeg_.num_components)) {
      blocks += double(plane.width_in_blocks) * plane.height_in_blocks;
    }
    if (jpeg_.arith_code == FALSE) require_file_bytes(layout_, blocks / 8, file_);  // A Huffman code has a bit or more.
    in_scans_ = jpeg_has_multiple_scans(&jpeg_) != FALSE;
    claim_reader_bytes(header, in_scans_ ? blocks * sizeof(JBLOCK) : 0, in_scans_ ? "the progressive scans" : "a row",
                       options_);
    return header;
  }

  std::optional<Chunk> read() override {
    const std::size_t row = jpeg_.output_scanline;
    if (std::cmp_equal(row, *layout_.length)) return std::nullopt;
    if (!decoding_) {
      decoding_ = true;
      jpeg_start_decompress(&jpeg_);
      if (ran_out_ && in_scans_ && !has_all_scans()) fail_here(kCutShort);
    }
    Array rows(SampleType::u8, rows_in_chunk(layout_, row), layout_.width, layout_.channels);
    for (std::size_t y = 0; y < rows.rows(); ++y) {
      JSAMPROW line = rows.view<std::uint8_t>().row(y);
      jpeg_read_scanlines(&jpeg_, &line, 1);
    }
    if (layout_.colour == Colour::cmyk && jpeg_.saw_Adobe_marker != FALSE) {
      for (std::byte& ink : rows.bytes()) ink = ~ink;  // Adobe stores 255 for no ink.
    }
    if (jpeg_.output_scanline == jpeg_.image_height) {
      jpeg_finish_decompress(&jpeg_);
      if (ran_out_) options_.notify("the JPEG lacks its end marker, but every pixel is there");
    }
    return rows;
  }

 private:
  ImageMetadata metadata() {
    ImageMetadata metadata;
    const bool says_size = jpeg_.density_unit != 0 || jpeg_.X_density != jpeg_.Y_density;
    if (says_size && jpeg_.density_unit <= 2 && jpeg_.X_density > 0 && jpeg_.Y_density > 0) {
      metadata.resolution = {double(jpeg_.X_density), double(jpeg_.Y_density), Resolution::Unit{jpeg_.density_unit}};
    }
    for (jpeg_saved_marker_ptr marker = jpeg_.marker_list; marker != nullptr; marker = marker->next) {
      const std::string_view bytes(reinterpret_cast<const char*>(marker->data), marker->data_length);
      if (marker->marker == JPEG_COM) {
        if (metadata.description.empty()) metadata.description = bytes.substr(0, bytes.find('\0'));
      } else if (bytes.starts_with(kJpegExifPrefix)) {
        if (metadata.exif.empty()) adopt_exif(metadata, bytes.substr(kJpegExifPrefix.size()));
      } else if (bytes.starts_with(kJpegXmpPrefix)) {
        metadata.xmp = bytes.substr(kJpegXmpPrefix.size());
      }
    }
    JOCTET* profile = nullptr;
    unsigned size = 0;
    if (jpeg_read_icc_profile(&jpeg_, &profile, &size) != FALSE) {
      const std::unique_ptr<JOCTET, void (*)(void*)> owner(profile, std::free);
      metadata.icc_profile.assign(reinterpret_cast<const char*>(profile), size);
    }
    return metadata;
  }

  /// Whether a progressive file has given the last bit of every coefficient.
  bool has_all_scans() const {
    return std::ranges::all_of(std::span(jpeg_.coef_bits, jpeg_.num_components), [](const auto& missing_bits) {
      return std::ranges::count(missing_bits, 0) == DCTSIZE2;
    });
  }

  /// Whether the `count` bytes that were just passed over are a run of one value. If that run began earlier, the
  /// decoder has taken some of it for pixels: it fills a hole in the file.
  bool is_padding(std::size_t count) const {
    const std::uint64_t end = read_to_ - source_.bytes_in_buffer;
    const std::uint64_t start = end - std::min<std::uint64_t>(end, count + 2 * kJpegPrefetchBytes);
    std::string bytes = read_text_at(file_, start, end - start);
    bytes.erase(bytes.find_last_not_of('\xff') + 1);  // The marker may have begun.
    if (bytes.empty()) return false;
    const std::size_t run = bytes.size() - (bytes.find_last_not_of(bytes.back()) + 1);
    return run >= count && run <= count + kJpegPrefetchBytes;
  }

  /// An end marker lets the decoder use up the bits that it has fetched. It warns if it needs more, unless the codes
  /// are arithmetic, and it misses no scan by itself.
  void feign_end() {
    // A copy that broke off may be filled with zeros, and they decode like pixels.
    if (read_text_at(file_, read_to_ - 3, 3) == std::string(3, '\0')) fail_here(kCutShort);
    const bool shows_loss = decoding_ && jpeg_.arith_code == FALSE && (!in_scans_ || jpeg_.progressive_mode != FALSE);
    if (std::exchange(ran_out_, true) || !shows_loss) fail_here(kCutShort);
    input_[0] = 0xff;
    input_[1] = JPEG_EOI;
    source_.bytes_in_buffer = 2;
  }

  /// Only the rows before a cut are intact. With no checksum, other damage shows long after it has begun.
  [[noreturn]] void fail_here(std::string_view cause) const {
    if (!decoding_) fail("in the header: {}", cause);
    if (jpeg_.progressive_mode != FALSE) fail("scan {}: {}", jpeg_.input_scan_number, cause);
    const JDIMENSION row = jpeg_.output_scanline;
    throw Damage(fmt::format("row {}: {}", std::min(row, jpeg_.image_height - 1), cause),
                 first_rows(ran_out_ && row < jpeg_.image_height ? row : 0));
  }

  [[noreturn]] static void on_error(j_common_ptr codec) {
    const auto& self = *static_cast<JpegReader*>(codec->client_data);
    if (self.ran_out_) self.fail_here(kCutShort);
    const int code = codec->err->msg_code;
    const bool rare_kind = code == JERR_BAD_PRECISION || code == JERR_SOF_UNSUPPORTED;
    self.fail_here(rare_kind
                       ? fmt::format("this kind of JPEG cannot be read ({}); save it as TIFF", jpeg_message(codec))
                       : fmt::format("the JPEG is damaged ({}); copy it again", jpeg_message(codec)));
  }

  static void on_message(j_common_ptr codec, int level) {
    auto& self = *static_cast<JpegReader*>(codec->client_data);
    const int code = codec->err->msg_code;
    if (code == JTRC_SOS && self.jpeg_.input_scan_number >= kMaxJpegScans) {
      fail("the JPEG has more scans than the limit of {}; save it again", kMaxJpegScans);
    }
    if (code == JTRC_MISC_MARKER && ++self.markers_ > kMaxJpegMarkers) {
      fail("the JPEG has more blocks of metadata than the limit of {}; save it again", kMaxJpegMarkers);
    }
    const bool is_trace = level >= 0;
    if (is_trace || code == JWRN_JFIF_MAJOR || code == JWRN_BOGUS_ICC || code == JWRN_NOT_SEQUENTIAL) return;
    if (code == JWRN_EXTRANEOUS_DATA && !self.decoding_) return;
    if (code != JWRN_EXTRANEOUS_DATA || self.ran_out_) on_error(codec);
    const int spare = codec->err->msg_parm.i[0];
    if (spare > kMaxScanPaddingBytes && !self.is_padding(spare)) on_error(codec);
    self.options_.notify(
        fmt::format("the JPEG has {} after a scan: padding, or else a sign of damage", counted(spare, "spare byte")));
  }

  static boolean on_fill(j_decompress_ptr jpeg) {
    auto& self = *static_cast<JpegReader*>(jpeg->client_data);
    jpeg->src->next_input_byte = self.input_.data();
    jpeg->src->bytes_in_buffer = self.file_.read(std::as_writable_bytes(self.input_.span()));
    self.read_to_ += jpeg->src->bytes_in_buffer;
    if (jpeg->src->bytes_in_buffer == 0) self.feign_end();
    return TRUE;
  }

  static void on_skip(j_decompress_ptr jpeg, long count) {
    std::size_t left = std::max(count, 0L);
    while (left > jpeg->src->bytes_in_buffer) {
      left -= jpeg->src->bytes_in_buffer;
      on_fill(jpeg);
    }
    jpeg->src->next_input_byte += left;
    jpeg->src->bytes_in_buffer -= left;
  }

  InputFile file_;
  ReadOptions options_;
  Buffer<JOCTET> input_{kReadBufferBytes};
  jpeg_error_mgr errors_{};
  jpeg_source_mgr source_{};
  jpeg_decompress_struct jpeg_{};
  Layout layout_;
  bool in_scans_ = false;  // No row is known before the last of several scans.
  bool decoding_ = false;
  bool ran_out_ = false;
  std::uint64_t read_to_ = 0;
  int markers_ = 0;
};

}  // namespace

std::unique_ptr<Reader> open_jpeg(InputFile file, const ReadOptions& options) {
  return std::make_unique<JpegReader>(std::move(file), options);
}

}  // namespace sigmill
