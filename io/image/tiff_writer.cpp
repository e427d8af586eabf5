// Writes TIFF in strips. All pixels come first and all directories last, so BigTIFF is chosen by the size that the file
// really has, and the pages of a plain stack lie end to end, as ImageJ expects. A libtiff handle compresses on one
// thread, so each strip is compressed in a small TIFF of its own, in memory, and taken from there.
#include <algorithm>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/image/exif.h"
#include "io/image/image.h"
#include "io/image/page_writer.h"
#include "io/image/stacks.h"
#include "io/image/tiff_handle.h"

namespace sigmill {
namespace {

constexpr FormatLimits kTiffLimits{.name = "TIFF", .anything = true};
constexpr std::size_t kBigHeaderBytes = 16;
constexpr std::size_t kJpegStripRowMultiple = 16;

struct TiffCodec {
  std::string_view name;
  std::uint16_t compression;
  bool predicts;
};

constexpr TiffCodec kTiffCodecs[] = {{"", COMPRESSION_NONE, false},
                                     {"none", COMPRESSION_NONE, false},
                                     {"deflate", COMPRESSION_ADOBE_DEFLATE, true},
                                     {"zip", COMPRESSION_ADOBE_DEFLATE, true},
                                     {"lzw", COMPRESSION_LZW, true},
                                     {"zstd", COMPRESSION_ZSTD, true},
                                     {"lzma", COMPRESSION_LZMA, true},
                                     {"packbits", COMPRESSION_PACKBITS, false},
                                     {"jpeg", COMPRESSION_JPEG, false}};

TiffCodec tiff_codec_of(const std::string& name) {
  const auto* codec = std::ranges::find(kTiffCodecs, name, &TiffCodec::name);
  if (codec == std::end(kTiffCodecs) || TIFFIsCODECConfigured(codec->compression) == 0) {
    fail("TIFF has no compression '{}' here; use none, deflate, lzw, zstd, lzma, packbits or jpeg", name);
  }
  return *codec;
}

class TiffWriter final : public PageWriter {
 public:
  TiffWriter(OutputFile& file, const WriteOptions& options)
      : PageWriter(file, options, options.compression == "jpeg" ? kJpegLimits : kTiffLimits),
        codec_(tiff_codec_of(options.compression)) {}

  void finish() override {
    if (pages_.empty()) fail("a TIFF needs at least one page");
    describe_whole_file();
    if (file_.size() % 2 != 0) file_.write(std::string(1, '\0'));
    TiffBuilder directories = build_directories(false);
    if (file_.size() + directories.bytes().size() > UINT32_MAX) directories = build_directories(true);
    file_.write(directories.bytes());
    const std::string header = directories.file_header();
    file_.write_at(0, std::as_bytes(std::span(header)));
  }

 private:
  struct Page {
    TagTree tags;
    std::vector<std::uint64_t> offsets;
    std::vector<std::uint64_t> sizes;
  };

  bool is_plain() const { return codec_.compression == COMPRESSION_NONE; }
  bool is_lossy() const { return codec_.compression == COMPRESSION_JPEG; }

  std::size_t start_page() override {
    if (!file_.seekable()) fail("a TIFF cannot be written to a pipe; name a file with -o");
    if (pages_.empty()) file_.write(std::string(kBigHeaderBytes, '\0'));
    strip_rows_ = round_up(divide_up(kChunkBytes, row_bytes()), is_lossy() ? kJpegStripRowMultiple : 1);
    strip_rows_ = std::min(strip_rows_, height());
    Page& page = pages_.emplace_back(Page{describe_page()});
    written_.emplace_back(source(), layout()).layout.length = height();
    if (!is_plain()) return strip_rows_ * kBandsAtOnce;
    for (std::size_t row = 0; row < height(); row += strip_rows_) {
      page.offsets.push_back(file_.size() + row * row_bytes());
      page.sizes.push_back(std::min(strip_rows_, height() - row) * row_bytes());
    }
    return 0;
  }

  void write_rows(std::span<const std::byte> rows, bool) override {
    if (is_plain()) return file_.write(rows);
    const std::size_t strip_bytes = strip_rows_ * row_bytes();
    std::vector<std::string> strips(divide_up(rows.size(), strip_bytes));
    options_.executor.for_each(strips.size(), [&](std::size_t index) {
      const std::size_t start = index * strip_bytes;
      strips[index] = compress_strip(rows.subspan(start, std::min(strip_bytes, rows.size() - start)));
    });
    for (const std::string& strip : strips) {
      pages_.back().offsets.push_back(file_.size());
      pages_.back().sizes.push_back(strip.size());
      file_.write(strip);
    }
  }

  int photometric() const {
    if (layout().colour == Colour::rgb) return is_lossy() ? PHOTOMETRIC_YCBCR : PHOTOMETRIC_RGB;
    if (layout().colour == Colour::cmyk) return PHOTOMETRIC_SEPARATED;
    return metadata().min_is_white && !is_lossy() ? PHOTOMETRIC_MINISWHITE : PHOTOMETRIC_MINISBLACK;
  }

  int sample_format() const {
    if (is_float(layout().depth)) return SAMPLEFORMAT_IEEEFP;
    return is_signed(layout().depth) ? SAMPLEFORMAT_INT : SAMPLEFORMAT_UINT;
  }

  /// Many readers know no predictor for 64-bit integers.
  int predictor() const {
    if (codec_.predicts && is_float(layout().depth)) return PREDICTOR_FLOATINGPOINT;
    return codec_.predicts && bits_of(layout().depth) < 64 ? PREDICTOR_HORIZONTAL : PREDICTOR_NONE;
  }

  TagTree describe_page() const {
    const ImageMetadata& kept = metadata();
    TagTree tree = tags_of_metadata(kept);
    TiffDirectory& tags = tree.main;
    const std::size_t channels = layout().channels;
    tags.set_long(TIFFTAG_IMAGEWIDTH, layout().width);
    tags.set_long(TIFFTAG_IMAGELENGTH, height());
    tags.set_long(TIFFTAG_ROWSPERSTRIP, strip_rows_);
    tags.set_short(TIFFTAG_SAMPLESPERPIXEL, channels);
    tags.set_integers(TIFFTAG_BITSPERSAMPLE, TIFF_SHORT, std::vector<std::uint64_t>(channels, bits_of(layout().depth)));
    tags.set_integers(TIFFTAG_SAMPLEFORMAT, TIFF_SHORT, std::vector<std::uint64_t>(channels, sample_format()));
    tags.set_short(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    tags.set_short(TIFFTAG_PHOTOMETRIC, photometric());
    tags.set_short(TIFFTAG_COMPRESSION, codec_.compression);
    if (predictor() != PREDICTOR_NONE) tags.set_short(TIFFTAG_PREDICTOR, predictor());
    if (photometric() == PHOTOMETRIC_YCBCR)
      tags.set_integers(TIFFTAG_YCBCRSUBSAMPLING, TIFF_SHORT, std::vector<std::uint64_t>{1, 1});
    if (kept.no_data) tags.set_text(TIFFTAG_GDAL_NODATA, fmt::format("{}", *kept.no_data));

    const std::size_t colours = layout().colour == Colour::grey ? 1 : layout().colour == Colour::rgb ? 3 : 4;
    const int alpha = layout().premultiplied ? EXTRASAMPLE_ASSOCALPHA : EXTRASAMPLE_UNASSALPHA;
    std::vector<std::uint64_t> extras;
    for (std::size_t channel = colours; channel < channels; ++channel) {
      extras.push_back(channel == layout().alpha ? alpha : EXTRASAMPLE_UNSPECIFIED);
    }
    tags.set_integers(TIFFTAG_EXTRASAMPLES, TIFF_SHORT, extras);
    return tree;
  }

  /// ImageJ reads no BigTIFF, few compressions, and not the predictor for floats.
  bool imagej_opens() const {
    constexpr std::uint64_t kDirectoryBytes = 1024;
    if (file_.size() + pages_.size() * kDirectoryBytes > UINT32_MAX) return false;
    if (is_plain() || codec_.compression == COMPRESSION_PACKBITS) return true;
    return predictor() == PREDICTOR_HORIZONTAL &&
           (codec_.compression == COMPRESSION_LZW || codec_.compression == COMPRESSION_ADOBE_DEFLATE);
  }

  void describe_whole_file() {
    const WrittenStack stack(written_);
    // Later pages may describe stacks of their own, as the second array that tifffile put in a file does.
    for (std::size_t page = 0; page < pages_.size(); ++page) {
      if (page > 0 && stack.same_axes && stack.same_grid) break;
      TiffDirectory& tags = pages_[page].tags.main;
      if (is_stack_description(tags.text(TIFFTAG_IMAGEDESCRIPTION))) tags.drop(TIFFTAG_IMAGEDESCRIPTION);
    }
    TiffDirectory& first = pages_.front().tags.main;
    const std::string name = lower_case(options_.name);
    const std::string comment = first.text(TIFFTAG_IMAGEDESCRIPTION);
    const StackDescription description =
        describe_stack(stack, {.wants_ome = name.ends_with(".ome.tif") || name.ends_with(".ome.tiff"),
                               .imagej_opens = imagej_opens(),
                               .comment = comment});
    first.set_text(TIFFTAG_IMAGEDESCRIPTION, description.text);
    for (const TiffTag& tag : description.imagej_tags) first.set(tag);
    if (!description.resolution) return;
    for (Page& page : pages_) set_resolution(page.tags.main, *description.resolution);
  }

  std::string compress_strip(std::span<const std::byte> rows) const {
    TiffHandle handle;
    const auto set = [&](std::uint32_t tag, auto... values) { TIFFSetField(handle.get(), tag, int(values)...); };
    set(TIFFTAG_IMAGEWIDTH, layout().width);
    set(TIFFTAG_IMAGELENGTH, rows.size() / row_bytes());
    set(TIFFTAG_ROWSPERSTRIP, rows.size() / row_bytes());
    set(TIFFTAG_SAMPLESPERPIXEL, layout().channels);
    set(TIFFTAG_BITSPERSAMPLE, bits_of(layout().depth));
    set(TIFFTAG_SAMPLEFORMAT, sample_format());
    set(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    set(TIFFTAG_PHOTOMETRIC, photometric());
    set(TIFFTAG_COMPRESSION, codec_.compression);
    if (codec_.predicts) set(TIFFTAG_PREDICTOR, predictor());
    if (is_lossy()) {
      set(TIFFTAG_JPEGQUALITY, options_.quality.value_or(kDefaultJpegQuality));
      set(TIFFTAG_JPEGTABLESMODE, 0);  // Each strip carries its own tables.
      set(TIFFTAG_YCBCRSUBSAMPLING, 1, 1);
      set(TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    }
    // libtiff changes its input only to swap bytes or bits, which this handle never does.
    if (TIFFWriteEncodedStrip(handle.get(), 0, const_cast<std::byte*>(rows.data()), tmsize_t(rows.size())) < 0) {
      fail("cannot compress it with {}: {}", codec_.name, handle.take_fault());
    }
    return handle.written().substr(TIFFGetStrileOffset(handle.get(), 0), TIFFGetStrileByteCount(handle.get(), 0));
  }

  TiffBuilder build_directories(bool big) const {
    TiffBuilder builder(file_.size(), big);
    for (const Page& page : pages_) {
      TagTree tags = page.tags;
      tags.main.set_integers(TIFFTAG_STRIPOFFSETS, big ? TIFF_LONG8 : TIFF_LONG, page.offsets);
      tags.main.set_integers(TIFFTAG_STRIPBYTECOUNTS, big ? TIFF_LONG8 : TIFF_LONG, page.sizes);
      builder.add(std::move(tags));
    }
    return builder;
  }

  TiffCodec codec_;
  std::vector<Page> pages_;
  std::vector<WrittenPage> written_;  // One for each of pages_.
  std::size_t strip_rows_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_tiff_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<TiffWriter>(file, options);
}

}  // namespace sigmill
