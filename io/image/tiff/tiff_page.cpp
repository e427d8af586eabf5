#include "io/image/tiff/tiff_page.h"

#include <bit>
#include <cmath>

#include "io/image/metadata/exif.h"
#include "io/image/reading.h"
#include "io/image/tiff/tiff_mask_reader.h"

namespace sigmill {
namespace {

/// The most bytes that one stored byte can stand for, where the compression has a small bound.
double best_ratio_of(int compression) {
  switch (compression) {
    case COMPRESSION_NONE: return 1;
    case COMPRESSION_PACKBITS: return 64;
    case COMPRESSION_DEFLATE:
    case COMPRESSION_ADOBE_DEFLATE:
    case COMPRESSION_JPEG: return kMaxDeflateRatio;
    case COMPRESSION_LZW: return 4096;
    case COMPRESSION_LZMA:
    case COMPRESSION_ZSTD: return 65536;
    default: return INFINITY;
  }
}

TiffSamples stored_samples(const TiffHandle& handle) {
  TiffSamples samples;
  samples.bits = handle.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
  samples.channels = handle.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
  const int format = handle.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
  if (format == SAMPLEFORMAT_COMPLEXINT || format == SAMPLEFORMAT_COMPLEXIEEEFP) {
    fail("the TIFF holds complex samples; save their magnitude, or the parts as two channels");
  }
  if (format == SAMPLEFORMAT_INT) samples.format = TiffSamples::Format::integer;
  if (format == SAMPLEFORMAT_IEEEFP) samples.format = TiffSamples::Format::real;
  const int bits = samples.bits;
  const bool odd_float = format == SAMPLEFORMAT_IEEEFP && bits != 16 && bits != 24 && bits != 32 && bits != 64;
  if (bits < 1 || bits > 64 || odd_float) fail("samples of {} bits cannot be read; save it with 32 or 64", bits);
  return samples;
}

int stored_predictor(const TiffHandle& handle, const TiffSamples& samples) {
  const int predictor = handle.field<std::uint16_t>(TIFFTAG_PREDICTOR, PREDICTOR_NONE);
  const bool whole_words = samples.bits >= 8 && std::has_single_bit(unsigned(samples.bits));
  if (predictor == PREDICTOR_NONE || (predictor == PREDICTOR_HORIZONTAL && whole_words) ||
      (predictor == PREDICTOR_FLOATINGPOINT && samples.format == TiffSamples::Format::real)) {
    return predictor;
  }
  fail("predictor {} cannot be undone on these {}-bit samples; save the file without one", predictor, samples.bits);
}

void read_palette(const TiffHandle& handle, TiffSamples& samples) {
  std::uint16_t* maps[3] = {};
  if (samples.bits > 16 || TIFFGetField(handle.get(), TIFFTAG_COLORMAP, &maps[0], &maps[1], &maps[2]) == 0) {
    fail("the TIFF's palette is missing or damaged; copy it again");
  }
  samples.format = TiffSamples::Format::natural;
  std::vector<std::uint16_t>& palette = samples.palette;
  for (std::size_t index = 0; index < std::size_t{1} << samples.bits; ++index) {
    for (const std::uint16_t* map : maps) palette.push_back(map[index]);
  }
  // Entries have 16 bits, but most are 8-bit colours: times 257, times 256, or in old files just as they are.
  const auto all = [&](auto test) { return std::ranges::all_of(palette, test); };
  const bool unscaled = all([](unsigned entry) { return entry < 256; });
  const bool scaled = all([](unsigned entry) { return entry % 257 == 0 || entry % 256 == 0; });
  samples.deep_palette = samples.bits > 8 || !(unscaled || scaled);
  if (samples.deep_palette || unscaled) return;
  for (std::uint16_t& entry : palette) entry >>= 8;
}

/// The channel that is alpha, and whether colour is already weighted by it.
std::pair<std::optional<std::size_t>, bool> find_alpha(const TiffHandle& handle, const TagTree& tags,
                                                       std::size_t channels, Colour colour) {
  // OpenCV and others write RGBA without saying what the fourth channel is.
  if (tags.main.find(TIFFTAG_EXTRASAMPLES) == nullptr && colour == Colour::rgb && channels == 4) return {3, false};
  std::uint16_t count = 0;
  std::uint16_t* kinds = nullptr;
  TIFFGetField(handle.get(), TIFFTAG_EXTRASAMPLES, &count, &kinds);
  // libvips and others tag every further band as alpha. Those are measurements, and none of them is a cover.
  if (count - std::count(kinds, kinds + count, EXTRASAMPLE_UNSPECIFIED) > 1) return {};
  for (std::size_t extra = 0; extra < count && count < channels; ++extra) {
    if (kinds[extra] == EXTRASAMPLE_UNSPECIFIED) continue;
    return {channels - count + extra, kinds[extra] == EXTRASAMPLE_ASSOCALPHA};
  }
  return {};
}

/// Decides what the channels mean, and so how they must be decoded.
Colour choose_colour(const TiffHandle& handle, TiffPage& page, bool tables_only_show, const Notify& notify) {
  TiffSamples& samples = page.samples;
  const int photometric = handle.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC,
                                                      samples.channels >= 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
  switch (photometric) {
    case PHOTOMETRIC_MINISWHITE:
      (tables_only_show ? page.display.inverted : samples.min_is_white) = true;
      return Colour::grey;
    case PHOTOMETRIC_RGB: return samples.channels >= 3 ? Colour::rgb : Colour::grey;
    case PHOTOMETRIC_SEPARATED: return samples.channels >= 4 ? Colour::cmyk : Colour::grey;
    case PHOTOMETRIC_PALETTE:
      if (tables_only_show) return Colour::grey;
      read_palette(handle, samples);
      return Colour::rgb;
    case PHOTOMETRIC_YCBCR:
      if (samples.channels == 1) return Colour::grey;
      page.jpeg_to_rgb = handle.field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG && page.planes == 1;
      if (page.jpeg_to_rgb) return Colour::rgb;
      break;
    case PHOTOMETRIC_CIELAB:
    case PHOTOMETRIC_ICCLAB:
    case PHOTOMETRIC_ITULAB:
    case PHOTOMETRIC_LOGL:
    case PHOTOMETRIC_LOGLUV: notify("the TIFF's Lab or LogLuv colours are read as 8-bit RGB"); break;
    default: return Colour::grey;
  }
  char reason[1024] = "";
  TIFFRGBAImage trial;
  if (TIFFRGBAImageBegin(&trial, handle.get(), 1, reason) == 0)
    fail("its colours cannot be read ({}); save it as RGB", reason);
  TIFFRGBAImageEnd(&trial);
  page.route = TiffPage::Route::rendered;
  page.planes = 1;
  samples = {.channels = 3};
  return Colour::rgb;
}

/// The no-data value, if a sample can have it.
std::optional<double> usable_no_data(const TiffSamples& samples, std::optional<double> value) {
  if (!value || !samples.palette.empty()) return std::nullopt;
  if (samples.format == TiffSamples::Format::real) return value;
  const double levels = std::ldexp(1.0, samples.bits);
  const double lowest = samples.format == TiffSamples::Format::integer ? -levels / 2 : 0;
  return *value == std::rint(*value) && *value >= lowest && *value <= lowest + levels - 1 ? value : std::nullopt;
}

/// GDAL and slide scanners leave out empty blocks. Elsewhere, a block without a place is a sign of damage.
void check_absent_blocks(const TiffPage& page, const TiffDirectory& tags, const Notify& notify) {
  constexpr std::uint16_t kGeoKeysTag = 34735;
  const auto absent = std::ranges::count(page.offsets, 0);
  if (absent == 0 || tags.find(kGeoKeysTag) != nullptr || tags.find(TIFFTAG_GDAL_NODATA) != nullptr) return;
  if (role_of_directory(tags) == TiffRole::mask) return;
  if (!page.tiled || absent == std::ssize(page.offsets)) {
    const std::size_t index = std::ranges::find(page.offsets, 0) - page.offsets.begin();
    fail("row {}: its pixels were never written; make the file again",
         index / page.blocks_across() % page.blocks_down() * page.block_height);
  }
  notify(fmt::format("the TIFF leaves out {} of its {} tiles, which are read as 0", absent, page.offsets.size()));
}

void locate_blocks(const TiffHandle& handle, const InputFile& file, TiffPage& page) {
  TIFF* tiff = handle.get();
  const std::uint32_t count = page.tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
  const std::size_t per_plane = page.blocks_across() * page.blocks_down();
  if (count < per_plane * page.planes) fail("the TIFF's list of strips or tiles is damaged; copy it again");
  const double best_ratio = best_ratio_of(handle.field<std::uint16_t>(TIFFTAG_COMPRESSION));
  constexpr double kMostSubsampling = 3;  // Luminance is never left out.
  const double subsampling = page.route == TiffPage::Route::rendered ? kMostSubsampling : 1;
  for (std::uint32_t index = 0; index < count; ++index) {
    const std::uint64_t offset = TIFFGetStrileOffset(tiff, index);
    const std::uint64_t size = TIFFGetStrileByteCount(tiff, index);
    const std::size_t row = index % per_plane / page.blocks_across() * page.block_height;
    if ((offset == 0) != (size == 0) && (offset == 0 || page.tiled)) {
      fail("row {}: the TIFF's list of strips or tiles is damaged; copy it again", row);
    }
    page.offsets.push_back(size == 0 ? 0 : offset);
    page.sizes.push_back(size);
    if (size == 0) {
      page.route = std::max(page.route, TiffPage::Route::decoded);
      continue;
    }
    const double rows = double(std::min(page.block_height, page.height() - row));
    const double fewest = rows * double(page.block_row_bytes()) / best_ratio / subsampling;
    // Some writers give the last plain strip the size of a full one, so there only the pixels must fit.
    const double stored = page.route == TiffPage::Route::plain ? fewest : double(size);
    if (double(offset) + stored > double(*file.size())) {
      const std::uint64_t left =
          page.route == TiffPage::Route::plain ? *file.size() - std::min(offset, *file.size()) : 0;
      page.cut_row = std::min(page.cut_row, row + left / page.block_row_bytes());
      continue;
    }
    if (fewest > double(size)) {
      fail("row {}: {} cannot hold the pixels that the header claims: the file is damaged; copy it again", row,
           describe_bytes(double(size)));
    }
    page.largest_block = std::max(page.largest_block, size);
  }
}

}  // namespace

TiffPage describe_tiff_page(const TiffHandle& handle, const TagTree& tags, const InputFile& file,
                            const TiffContext& context, const Notify& notify) {
  const std::uint16_t compression = handle.field<std::uint16_t>(TIFFTAG_COMPRESSION);
  if (TIFFIsCODECConfigured(compression) == 0) {
    fail("this libtiff cannot read compression {}; save the file with deflate or LZW", compression);
  }
  if (handle.field<std::uint32_t>(TIFFTAG_IMAGEDEPTH) > 1) fail("the TIFF is a volume; save it with a page per slice");
  TiffPage page;
  TiffSamples& samples = page.samples;
  samples = stored_samples(handle);
  samples.all_types = context.all_types;
  if (handle.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) page.planes = samples.channels;
  page.tiled = TIFFIsTiled(handle.get()) != 0;
  page.reversed_bits = handle.field<std::uint16_t>(TIFFTAG_FILLORDER) == FILLORDER_LSB2MSB;
  if (compression == COMPRESSION_NONE && !page.tiled && !page.reversed_bits) page.route = TiffPage::Route::plain;
  page.deflated = compression == COMPRESSION_ADOBE_DEFLATE || compression == COMPRESSION_DEFLATE;
  if (page.deflated) page.predictor = stored_predictor(handle, samples);

  const ImageJValues* imagej = context.imagej;
  const bool tables_only_show =
      imagej != nullptr && !imagej->indexes_colours && samples.channels == 1 && samples.bits >= 8;
  const Colour colour = choose_colour(handle, page, tables_only_show, notify);
  if (tables_only_show) page.display.colours = imagej_colour_table(tags.main);
  bool premultiplied = false;
  if (page.route != TiffPage::Route::rendered) {
    std::tie(samples.alpha, premultiplied) = find_alpha(handle, tags, samples.channels, colour);
  }
  ImageMetadata& metadata = page.metadata;
  metadata = metadata_of_tags(tags);
  samples.no_data = metadata.no_data = usable_no_data(samples, metadata.no_data);
  metadata.masking = context.masking;
  samples.masked = context.masking != Masking::none;
  if (imagej != nullptr) imagej->calibrate(samples, notify);
  const bool natural = samples.format == TiffSamples::Format::natural;
  // Codes beside a no-data value are numbers, not shades. Alpha must reach its type's top to be opaque.
  const bool shades = natural && samples.palette.empty() && !samples.no_data;
  samples.stretched = shades && (samples.bits < 8 || (samples.alpha && samples.bits > 8 && samples.bits < 16));
  if (shades && !samples.stretched && samples.bits > 8 && samples.bits < 16) metadata.white = (1 << samples.bits) - 1;
  if (samples.min_is_white && !shades) std::swap(samples.min_is_white, metadata.min_is_white);
  if (samples.bits > std::numeric_limits<double>::digits && samples.format != TiffSamples::Format::real) {
    notify(fmt::format("{}-bit integers are held as doubles, which round values beyond 2^53", samples.bits));
  }

  const std::size_t width = handle.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH);
  const std::size_t height = handle.field<std::uint32_t>(TIFFTAG_IMAGELENGTH);
  const std::size_t added = samples.palette.empty() ? 0 : 2;
  page.header = image_header("tiff", width, height, samples.channels + added, samples.bits);
  Layout& layout = page.header.layout;
  layout.type = samples.type();
  layout.depth = samples.depth();
  layout.colour = colour;
  layout.premultiplied = premultiplied;
  if (samples.alpha) layout.alpha = *samples.alpha + added;

  page.block_width = page.tiled ? handle.field<std::uint32_t>(TIFFTAG_TILEWIDTH) : width;
  page.block_height = page.tiled ? handle.field<std::uint32_t>(TIFFTAG_TILELENGTH)
                                 : std::min<std::size_t>(handle.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), height);
  if (std::min({width, height, page.block_width, page.block_height}) == 0) fail("the TIFF has no pixels");
  // Old JPEG keeps the place of its pixels in tags of its own.
  if (compression != COMPRESSION_OJPEG) locate_blocks(handle, file, page);
  check_absent_blocks(page, tags.main, notify);
  return page;
}

}  // namespace sigmill
