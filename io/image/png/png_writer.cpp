// Writes PNG. libpng compresses on one thread, so the file is put together here: bands of rows are filtered and
// deflated in parallel, and each becomes an IDAT chunk of the one zlib stream.
#include <libdeflate.h>
#include <png.h>
#include <zlib.h>

#include <charconv>

#include "io/data/text.h"
#include "io/image/bilevel.h"
#include "io/image/bytes.h"
#include "io/image/image.h"
#include "io/image/page_writer.h"
#include "io/image/png/deflate_band.h"
#include "io/image/png/png_chunks.h"
#include "io/image/png/png_filter.h"

namespace sigmill {
namespace {

constexpr FormatLimits kPngLimits{.name = "PNG", .bits = 16, .alpha = true};
constexpr std::size_t kPngBandBytes = std::size_t{512} << 10;
constexpr std::size_t kMaxIdatBytes = std::size_t{1} << 30;

std::optional<int> png_level_of(const std::string& compression) {
  if (compression.empty() || compression == "deflate" || compression == "zip") return std::nullopt;
  if (compression == "none") return 0;
  int level = -1;
  const char* end = compression.data() + compression.size();
  if (std::from_chars(compression.data(), end, level).ptr != end || level < 0 || level > kMaxDeflateLevel) {
    fail("PNG has no compression '{}'; use none, deflate or a level from 0 to {}", compression, kMaxDeflateLevel);
  }
  return level;
}

class PngWriter final : public PageWriter {
 public:
  PngWriter(OutputFile& file, const WriteOptions& options)
      : PageWriter(file, options, kPngLimits), level_(png_level_of(options.compression)) {}

  void finish() override {}

 private:
  struct Band {
    std::string packed;
    uLong checksum = 0;
    std::size_t size = 0;  // Before compression.
  };

  std::size_t start_page() override {
    if (band_rows_ != 0) fail("a PNG holds one page; write TIFF");
    if (row_bytes() > kMaxIdatBytes) fail("the limit for a PNG's row is 1 GiB; write TIFF");
    const int type =
        (layout().colour == Colour::rgb ? PNG_COLOR_MASK_COLOR : 0) | (layout().alpha ? PNG_COLOR_MASK_ALPHA : 0);
    const std::string size =
        big_endian_bytes(std::uint32_t(layout().width)) + big_endian_bytes(std::uint32_t(height()));
    unwritten_ = kPngSignature;
    unwritten_ += png_chunk(
        "IHDR", size + char(options_.bilevel ? 1 : bits_of(layout().depth)) + char(type) + std::string(3, '\0'));
    ImageMetadata kept = metadata();
    kept.description = lone_description();
    unwritten_ += png_metadata_chunks(kept);
    row_above_.assign(row_bytes(), std::byte{0});
    band_rows_ = divide_up(kPngBandBytes, row_bytes());
    return band_rows_ * kBandsAtOnce;
  }

  void write_rows(std::span<const std::byte> rows, bool last) override {
    const std::size_t band_bytes = band_rows_ * row_bytes();
    std::vector<Band> bands(divide_up(rows.size(), band_bytes));
    options_.executor.for_each(bands.size(), [&](std::size_t index) {
      const std::size_t start = index * band_bytes;
      const Buffer<std::uint8_t> filtered = filter_rows(rows.subspan(start, std::min(band_bytes, rows.size() - start)),
                                                        index == 0 ? row_above_.data() : &rows[start - row_bytes()]);
      bands[index] = {deflate_band(filtered, level_, last && index + 1 == bands.size()),
                      libdeflate_adler32(1, filtered.data(), filtered.size()), filtered.size()};
    });
    std::ranges::copy(rows.last(row_bytes()), row_above_.begin());

    for (const Band& band : bands) checksum_ = adler32_combine(checksum_, band.checksum, z_off_t(band.size));
    if (!unwritten_.empty()) bands.front().packed.insert(0, "\x78\x9c");  // zlib's header.
    if (last) bands.back().packed += big_endian_bytes(std::uint32_t(checksum_));
    for (const Band& band : bands) unwritten_ += png_chunk("IDAT", band.packed);
    if (last) unwritten_ += png_chunk("IEND", "");
    file_.write(unwritten_);
    unwritten_.clear();
  }

  Buffer<std::uint8_t> filter_rows(std::span<const std::byte> rows, const std::byte* row_above) const {
    if (options_.bilevel) return unfiltered_bits(rows);
    const std::size_t size = row_bytes();
    const std::size_t pixel_bytes = size / layout().width;
    Buffer<std::uint8_t> lines(2 * (pixel_bytes + size), 0);
    std::uint8_t* above = &lines[pixel_bytes];
    std::uint8_t* row = above + size + pixel_bytes;
    load_row(row_above, above);
    Buffer<std::uint8_t> filtered(rows.size() / size * (size + 1));
    for (std::size_t y = 0; y < rows.size() / size; ++y) {
      load_row(&rows[y * size], row);
      filter_png_row(row, above, size, pixel_bytes, &filtered[y * (size + 1)]);
      std::swap(row, above);
    }
    return filtered;
  }

  /// Differences between bytes of eight pixels would only hide their runs.
  Buffer<std::uint8_t> unfiltered_bits(std::span<const std::byte> rows) const {
    const std::vector<std::byte> bits = packed_bits(rows, layout().width);
    const std::size_t size = divide_up(layout().width, 8);
    Buffer<std::uint8_t> lines(bits.size() / size * (size + 1), 0);
    for (std::size_t y = 0; y < bits.size() / size; ++y) std::memcpy(&lines[y * (size + 1) + 1], &bits[y * size], size);
    return lines;
  }

  /// PNG's samples are big-endian.
  void load_row(const std::byte* from, std::uint8_t* to) const {
    const std::size_t size = row_bytes();
    if (layout().depth == Depth::u8) {
      std::memcpy(to, from, size);
      return;
    }
    for (std::size_t at = 0; at < size; at += 2) {
      const std::uint16_t sample = __builtin_bswap16(load_unaligned<std::uint16_t>(from + at));
      std::memcpy(to + at, &sample, 2);
    }
  }

  std::optional<int> level_;
  std::size_t band_rows_ = 0;
  std::vector<std::byte> row_above_;
  uLong checksum_ = 1;
  std::string unwritten_;
};

}  // namespace

std::unique_ptr<Writer> make_png_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<PngWriter>(file, options);
}

}  // namespace sigmill
