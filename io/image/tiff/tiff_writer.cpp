// Writes TIFF in strips. All pixels come first and all directories last, so BigTIFF is chosen by the size that the file
// really has, and the pages of a plain stack lie end to end, as ImageJ expects. A libtiff handle compresses on one
// thread, so each strip is compressed in a small TIFF of its own, in memory, and taken from there.
#include <algorithm>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/image/bilevel.h"
#include "io/image/image.h"
#include "io/image/metadata/exif.h"
#include "io/image/page_writer.h"
#include "io/image/stacks/imagej.h"
#include "io/image/stacks/imagej_values.h"
#include "io/image/stacks/stacks.h"
#include "io/image/tiff/channel_pages.h"
#include "io/image/tiff/tiff_handle.h"
#include "io/image/tiff/tiff_mask_writer.h"

namespace sigmill {
namespace {

constexpr FormatLimits kTiffLimits{.name = "TIFF", .anything = true};
constexpr std::size_t kBigHeaderBytes = 16;
constexpr std::size_t kJpegStripRowMultiple = 16;

struct TiffCodec {
  std::string_view name;
  std::uint16_t compression;
  bool predicts;
  bool imagej_reads = false;
};

constexpr TiffCodec kTiffCodecs[] = {{"", COMPRESSION_NONE, false, true},
                                     {"none", COMPRESSION_NONE, false, true},
                                     {"deflate", COMPRESSION_ADOBE_DEFLATE, true, true},
                                     {"zip", COMPRESSION_ADOBE_DEFLATE, true, true},
                                     {"lzw", COMPRESSION_LZW, true, true},
                                     {"zstd", COMPRESSION_ZSTD, true},
                                     {"lzma", COMPRESSION_LZMA, true},
                                     {"packbits", COMPRESSION_PACKBITS, false, true},
                                     {"jpeg", COMPRESSION_JPEG, false},
                                     {"g4", COMPRESSION_CCITTFAX4, false}};

TiffCodec tiff_codec_of(const std::string& name) {
  const auto* codec = std::ranges::find(kTiffCodecs, name, &TiffCodec::name);
  if (codec == std::end(kTiffCodecs) || TIFFIsCODECConfigured(codec->compression) == 0) {
    fail("TIFF has no compression '{}' here; use none, deflate, lzw, zstd, lzma, packbits or jpeg", name);
  }
  return *codec;
}

FormatLimits tiff_limits_for(const WriteOptions& options) {
  FormatLimits limits = options.compression == "jpeg" ? kJpegLimits : kTiffLimits;
  limits.mask = true;
  return limits;
}

bool is_named_as_ome(const WriteOptions& options) {
  const std::string name = lower_case(options.name);
  return name.ends_with(".ome.tif") || name.ends_with(".ome.tiff");
}

class TiffWriter final : public PageWriter {
 public:
  TiffWriter(OutputFile& file, const WriteOptions& options)
      : PageWriter(file, options, tiff_limits_for(options)), codec_(tiff_codec_of(options.compression)) {}

  void finish() override {
    if (pages_.empty()) fail("a TIFF needs at least one page");
    masks_.append_to(file_);
    describe_whole_file();
    if (file_.size() % 2 != 0) file_.write(std::string(1, '\0'));
    TiffBuilder directories = build_directories(false);
    if (file_.size() + directories.bytes().size() > UINT32_MAX) directories = build_directories(true);
    file_.write(directories.bytes());
    const std::string header = directories.file_header();
    file_.write_at(0, std::as_bytes(std::span(header)));
  }

 private:
  bool is_plain() const { return codec_.compression == COMPRESSION_NONE; }
  bool is_lossy() const { return codec_.compression == COMPRESSION_JPEG; }

  bool is_fax() const { return codec_.compression == COMPRESSION_CCITTFAX4; }
  int stored_bits() const { return options_.bilevel ? 1 : bits_of(layout().depth); }
  std::size_t stored_row_bytes() const { return divide_up(layout().row_samples() * stored_bits(), 8); }

  std::size_t start_page() override {
    if (!file_.seekable()) fail("a TIFF cannot be written to a pipe; name a file with -o");
    if (pages_.empty()) file_.write(std::string(kBigHeaderBytes, '\0'));
    strip_rows_ = round_up(divide_up(kChunkBytes, stored_row_bytes()), is_lossy() ? kJpegStripRowMultiple : 1);
    strip_rows_ = std::min(strip_rows_, height());
    WrittenPage& written = written_.emplace_back(source(), layout());
    written.layout.length = height();
    if (display_range_depends_on(written)) written.extremes.resize(layout().channels);
    if (metadata().masking != Masking::none) masks_.start(pages_.size(), source().layout, written.layout, metadata());
    if (const std::string lost = exif_lost_in_tiff(metadata()); !lost.empty()) {
      options_.notify(fmt::format("the TIFF is written without EXIF's {}; JPEG or PNG would keep that", lost));
    }
    StripDirectory& page = pages_.emplace_back(StripDirectory{describe_page()});
    if (!is_plain()) return strip_rows_ * kBandsAtOnce / (options_.bilevel ? 8 : 1);
    file_.expect(height() * stored_row_bytes());
    for (std::size_t row = 0; row < height(); row += strip_rows_) {
      page.offsets.push_back(file_.size() + row * stored_row_bytes());
      page.sizes.push_back(std::min(strip_rows_, height() - row) * stored_row_bytes());
    }
    return 0;
  }

  void see_source_rows(std::span<const std::byte> rows) override {
    if (metadata().masking != Masking::none) masks_.take(rows);
  }

  void write_rows(std::span<const std::byte> rows, bool) override {
    include_in_extremes(rows, written_.back());
    std::vector<std::byte> bits;
    if (options_.bilevel) rows = bits = packed_bits(rows, layout().width, is_fax());
    if (is_plain()) return file_.write(rows);
    const std::size_t strip_bytes = strip_rows_ * stored_row_bytes();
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
    if (is_fax()) return PHOTOMETRIC_MINISWHITE;
    if (layout().colour == Colour::rgb) return is_lossy() ? PHOTOMETRIC_YCBCR : PHOTOMETRIC_RGB;
    if (layout().colour == Colour::cmyk) return PHOTOMETRIC_SEPARATED;
    return metadata().min_is_white && !is_lossy() ? PHOTOMETRIC_MINISWHITE : PHOTOMETRIC_MINISBLACK;
  }

  int sample_format() const {
    if (is_float(layout().depth)) return SAMPLEFORMAT_IEEEFP;
    return is_signed(layout().depth) ? SAMPLEFORMAT_INT : SAMPLEFORMAT_UINT;
  }

  /// Many readers know no predictor for 64-bit integers. ImageJ undoes it only in grey of 8 or 16 bits and in 8-bit
  /// colour, and before version 1.53v only with LZW; in whatever else it opens, it shows noise and no error.
  int predictor() const {
    if (options_.bilevel) return PREDICTOR_NONE;
    const bool imagej_undoes =
        codec_.compression == COMPRESSION_LZW && bits_of(layout().depth) <= (layout().channels == 1 ? 16 : 8);
    const bool lost_anyway = imagej_refuses_pixels(layout()) || imagej_misreads_compressed(layout());
    if (codec_.imagej_reads && !imagej_undoes && !lost_anyway) return PREDICTOR_NONE;
    if (codec_.predicts && is_float(layout().depth)) return PREDICTOR_FLOATINGPOINT;
    return codec_.predicts && bits_of(layout().depth) < 64 ? PREDICTOR_HORIZONTAL : PREDICTOR_NONE;
  }

  TagTree describe_page() const {
    const ImageMetadata& kept = metadata();
    TagTree tree = tags_of_metadata(kept);
    TiffDirectory& tags = tree.main;
    if (!pages_.empty()) {  // ImageJ takes a later page with such a tag for the end of the file.
      tags.drop(kRatingTag);
      tags.drop(kRatingPercentTag);
    }
    const std::size_t channels = layout().channels;
    tags.set_long(TIFFTAG_IMAGEWIDTH, layout().width);
    tags.set_long(TIFFTAG_IMAGELENGTH, height());
    tags.set_long(TIFFTAG_ROWSPERSTRIP, strip_rows_);
    tags.set_short(TIFFTAG_SAMPLESPERPIXEL, channels);
    tags.set_integers(TIFFTAG_BITSPERSAMPLE, TIFF_SHORT, std::vector<std::uint64_t>(channels, stored_bits()));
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

  /// ImageJ reads no BigTIFF, and few compressions.
  bool imagej_opens() const {
    constexpr std::uint64_t kDirectoryBytes = 1024;
    return codec_.imagej_reads && file_.size() + pages_.size() * kDirectoryBytes <= UINT32_MAX;
  }

  /// Where the file is meant for ImageJ, or ImageJ opens the input, and it cannot open this file or would misread it.
  void tell_if_lost_to_imagej(const WrittenStack& stack) const {
    const Layout& given = source().layout;
    const bool opens_pixels = imagej_opens_pixels(stack.layout.channels, stack.layout.depth);
    const bool is_wanted =
        is_named_for_imagej(options_) || (is_imagej(stack.source.description) && !is_named_as_ome(options_));
    if (is_wanted && !(opens_pixels && imagej_opens())) {
      options_.notify(fmt::format("ImageJ needs Bio-Formats for this file, because of its {}", !opens_pixels ? "samples"
                                                                                               : codec_.imagej_reads
                                                                                                   ? "size"
                                                                                                   : "compression"));
    } else if (!is_plain() && codec_.imagej_reads && imagej_misreads_compressed(stack.layout)) {
      options_.notify(
          "ImageJ cannot read four compressed channels of 16 bits; for it, name the output .ij.tif or leave it "
          "uncompressed");
    } else if (!opens_pixels && !options_.depth && given.colour == Colour::rgb && given.depth == Depth::u16 &&
               imagej_opens_pixels(given.channels, given.depth) && metadata().tiff_tags.empty()) {
      options_.notify(
          "the result is RGB of floats, which ImageJ opens only with Bio-Formats; an output named .ij.tif gets a page "
          "for each channel, and --depth 16 keeps integers");
    }
  }

  /// Without ImageJ's description, a reader would take the table for the pixels' colours.
  void keep_display_table(const WrittenStack& stack, std::string_view description) {
    const DisplayTable& table = stack.source.display;
    if (table.is_plain() || is_lossy() || stack.layout.reciprocal) return;
    if (!is_imagej(description) || !stack.alike || stack.layout.channels != 1) {
      return options_.notify("ImageJ's display table was dropped, as it fits only ImageJ's own stacks of grey pages");
    }
    display_tags_ = tags_of_display_table(table, stack.layout.depth);
  }

  void describe_whole_file() {
    const WrittenStack stack(written_);
    // Later pages may describe stacks of their own, as the second array that tifffile put in a file does.
    for (std::size_t page = 0; page < pages_.size(); ++page) {
      if (page > 0 && stack.same_axes && stack.same_grid && !options_.bilevel) break;
      TiffDirectory& tags = pages_[page].tags.main;
      if (is_stack_description(tags.text(TIFFTAG_IMAGEDESCRIPTION))) tags.drop(TIFFTAG_IMAGEDESCRIPTION);
    }
    if (options_.bilevel) {
      if (pages_.size() == 1 || find_axis(stack.layout.page_axes, AxisName::page)) return;
      return options_.notify("with --depth 1 the pages are plain; 8 bits would keep the stack's axes");
    }
    TiffDirectory& first = pages_.front().tags.main;
    const std::string comment = first.text(TIFFTAG_IMAGEDESCRIPTION);
    const StackDescription description = describe_stack(stack, {.wants_ome = is_named_as_ome(options_),
                                                                .imagej_opens = imagej_opens(),
                                                                .comment = comment,
                                                                .input = options_.title,
                                                                .output = options_.name,
                                                                .notify = options_.notify});
    tell_if_lost_to_imagej(stack);
    keep_display_table(stack, description.text);
    first.set_text(TIFFTAG_IMAGEDESCRIPTION, description.text);
    for (const TiffTag& tag : description.imagej_tags) first.set(tag);
    if (!description.resolution) return;
    for (StripDirectory& page : pages_) set_resolution(page.tags.main, *description.resolution);
  }

  std::string compress_strip(std::span<const std::byte> rows) const {
    TiffHandle handle;
    const auto set = [&](std::uint32_t tag, auto... values) { TIFFSetField(handle.get(), tag, int(values)...); };
    set(TIFFTAG_IMAGEWIDTH, layout().width);
    set(TIFFTAG_IMAGELENGTH, rows.size() / stored_row_bytes());
    set(TIFFTAG_ROWSPERSTRIP, rows.size() / stored_row_bytes());
    set(TIFFTAG_SAMPLESPERPIXEL, layout().channels);
    set(TIFFTAG_BITSPERSAMPLE, stored_bits());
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
    const auto add = [&](const StripDirectory& page, std::span<const TiffTag> further) {
      TagTree tags = page.tags;
      for (const TiffTag& tag : further) tags.main.set(tag);
      tags.main.set_integers(TIFFTAG_STRIPOFFSETS, big ? TIFF_LONG8 : TIFF_LONG, page.offsets);
      tags.main.set_integers(TIFFTAG_STRIPBYTECOUNTS, big ? TIFF_LONG8 : TIFF_LONG, page.sizes);
      builder.add(std::move(tags));
    };
    // Masks come last where their order tells whose they are, since OME and tifffile count directories as pages.
    const std::map<std::size_t, StripDirectory>& masks = masks_.directories();
    const bool masks_last = masks.size() == pages_.size();
    for (std::size_t page = 0; page < pages_.size(); ++page) {
      add(pages_[page], display_tags_);
      if (!masks_last && masks.contains(page)) add(masks.at(page), {});
    }
    for (std::size_t page = 0; masks_last && page < pages_.size(); ++page) add(masks.at(page), {});
    return builder;
  }

  TiffCodec codec_;
  std::vector<StripDirectory> pages_;
  std::vector<WrittenPage> written_;   // One for each of pages_.
  std::vector<TiffTag> display_tags_;  // For every page.
  TiffMaskWriter masks_;
  std::size_t strip_rows_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_tiff_writer(OutputFile& file, const WriteOptions& options) {
  auto writer = std::make_unique<TiffWriter>(file, options);
  if (options.bilevel || is_named_as_ome(options) || !tiff_codec_of(options.compression).imagej_reads) return writer;
  return parting_channels_for_imagej(std::move(writer), options);
}

}  // namespace sigmill
