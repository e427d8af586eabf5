// Files from other writers read as other decoders read them, and damaged ones give an error that names the place.
#include <png.h>
#include <tiffio.h>

#include "io/image/bytes.h"
#include "io/image/png/png_chunks.h"
#include "pictures.h"

namespace sigmill::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr int kOpenCvProgressiveJpeg = 2;

struct TiffRecipe {
  const char* mode = "w";
  int photometric = PHOTOMETRIC_RGB;
  int compression = COMPRESSION_NONE;
  bool planar = false;
  bool tiled = false;
  int predictor = PREDICTOR_NONE;
  int fill_order = FILLORDER_MSB2LSB;
};

/// A 16-bit picture as libtiff writes it, in tiles of 16 x 16 or strips of 16 rows.
std::string tiff_from_libtiff(const Picture& picture, const TiffRecipe& recipe) {
  constexpr std::size_t kSide = 16;
  const Layout& layout = picture.header.layout;
  const std::size_t height = *layout.length;
  const ScratchFolder folder;
  TIFF* tiff = TIFFOpen((folder / "a.tif").c_str(), recipe.mode);
  const auto set = [&](std::uint32_t tag, auto value) { TIFFSetField(tiff, tag, int(value)); };
  set(TIFFTAG_IMAGEWIDTH, layout.width);
  set(TIFFTAG_IMAGELENGTH, height);
  set(TIFFTAG_BITSPERSAMPLE, 16);
  set(TIFFTAG_SAMPLESPERPIXEL, layout.channels);
  set(TIFFTAG_PHOTOMETRIC, recipe.photometric);
  set(TIFFTAG_COMPRESSION, recipe.compression);
  if (recipe.predictor != PREDICTOR_NONE) set(TIFFTAG_PREDICTOR, recipe.predictor);
  set(TIFFTAG_FILLORDER, recipe.fill_order);
  set(TIFFTAG_PLANARCONFIG, recipe.planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
  set(recipe.tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, kSide);
  if (recipe.tiled) set(TIFFTAG_TILEWIDTH, kSide);
  const std::uint16_t straight = EXTRASAMPLE_UNASSALPHA;
  if (layout.alpha) TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &straight);

  const std::size_t planes = recipe.planar ? layout.channels : 1;
  const std::size_t block_samples = (recipe.tiled ? kSide : layout.width) * layout.channels;
  std::uint32_t index = 0;
  for (std::size_t plane = 0; plane < planes; ++plane) {
    for (std::size_t top = 0; top < height; top += kSide) {
      for (std::size_t left = 0; left < layout.row_samples(); left += block_samples) {
        std::vector<std::uint16_t> block;
        for (std::size_t y = top; y < top + kSide && (recipe.tiled || y < height); ++y) {
          for (std::size_t x = left + plane; x < left + block_samples; x += planes) {
            const bool inside = y < height && x < layout.row_samples();
            block.push_back(inside ? std::uint16_t(picture.values[y * layout.row_samples() + x]) : 0);
          }
        }
        (recipe.tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(tiff, index++, block.data(),
                                                                      2 * std::ssize(block));
      }
    }
  }
  TIFFClose(tiff);
  return read_file(folder / "a.tif");
}

/// A 16-bit picture as libpng writes it with one filter, in IDAT chunks of a few bytes.
std::string png_from_libpng(const Picture& picture, int filter, int interlace) {
  const Layout& layout = picture.header.layout;
  std::string bytes;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  const auto append = [](png_structp from, png_bytep data, std::size_t count) {
    static_cast<std::string*>(png_get_io_ptr(from))->append(data, data + count);
  };
  png_set_write_fn(png, &bytes, append, [](png_structp) {});
  png_set_compression_buffer_size(png, 13);
  png_set_filter(png, 0, filter);
  const int type = (layout.channels > 2 ? PNG_COLOR_MASK_COLOR : 0) | (layout.alpha ? PNG_COLOR_MASK_ALPHA : 0);
  png_set_IHDR(png, info, png_uint_32(layout.width), png_uint_32(*layout.length), 16, type, interlace, 0, 0);
  std::vector<std::uint16_t> samples(picture.values.begin(), picture.values.end());
  std::vector<png_bytep> rows(*layout.length);
  for (std::size_t y = 0; y < rows.size(); ++y) {
    rows[y] = reinterpret_cast<png_bytep>(&samples[y * layout.row_samples()]);
  }
  png_set_rows(png, info, rows.data());
  png_write_png(png, info, PNG_TRANSFORM_SWAP_ENDIAN, nullptr);
  png_destroy_write_struct(&png, &info);
  return bytes;
}

constexpr std::size_t kPngHeaderEnd = 33;

TEST(ImageReading, PngUndoesEveryFilterAndInterlacing) {
  for (std::size_t channels = 1; channels <= 4; ++channels) {
    const Picture picture = noise(61, 47, channels, Depth::u16);
    for (const int filter : {PNG_FILTER_NONE, PNG_FILTER_SUB, PNG_FILTER_UP, PNG_FILTER_AVG, PNG_FILTER_PAETH}) {
      EXPECT_EQ(decode(png_from_libpng(picture, filter, PNG_INTERLACE_NONE)).values, picture.values) << filter;
    }
    EXPECT_EQ(decode(png_from_libpng(picture, PNG_ALL_FILTERS, PNG_INTERLACE_ADAM7)).values, picture.values);
  }
}

TEST(ImageReading, GreyPngKeepsItsTransparentShade) {
  std::string bytes = encode("png", {grey_row({5, 9}, Depth::u8)});
  bytes.insert(kPngHeaderEnd, png_chunk("tRNS", std::string("\0\x09", 2)));
  EXPECT_THAT(decode(bytes).values, ElementsAre(5, 255, 9, 0));
}

/// Grey rows of 4 bits, which only libpng expands, from a zlib stream.
std::string shallow_png(std::uint32_t width, std::uint32_t height, const std::string& packed) {
  const std::string header = big_endian_bytes(width) + big_endian_bytes(height) + std::string("\4\0\0\0\0", 5);
  return std::string(kPngSignature) + png_chunk("IHDR", header) + png_chunk("IDAT", packed) + png_chunk("IEND", "");
}

TEST(ImageReading, APngThatDeclaresTooSmallAWindowIsRead) {
  std::string row(1, '\0');
  for (const double value : noise(600, 1, 1).values) row += char(std::uint8_t(value));
  const std::string packed = zlib_stream_of(row + row);
  EXPECT_EQ(decode(shallow_png(1200, 2, "\x08\x1d" + packed.substr(2))).values,
            decode(shallow_png(1200, 2, packed)).values);
}

TEST(DamagedImages, APngWhoseStreamBreaksAfterTheLastRowIsAnError) {
  // A stored block with one row and a spare byte, and then a block of no known kind.
  const std::string packed("\x78\x01\0\3\0\xfc\xff\0\x12\0\x07", 11);
  EXPECT_THAT(decoding_error(shallow_png(2, 1, packed)), HasSubstr("invalid block type"));
}

TEST(ImageReading, TiffReadsInEveryArrangementWithStraightAlpha) {
  for (std::size_t channels = 1; channels <= 4; ++channels) {
    const Picture picture = noise(37, 35, channels, Depth::u16);
    for (const char* mode : {"wl", "wb", "w8"}) {
      for (int choices = 0; choices < 8; ++choices) {
        const TiffRecipe recipe{mode, channels > 2 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK,
                                choices & 1 ? COMPRESSION_LZW : COMPRESSION_NONE, (choices & 2) != 0,
                                (choices & 4) != 0};
        const Picture back = decode(tiff_from_libtiff(picture, recipe), {.executor = thread_executor(2)});
        EXPECT_TRUE(same_pixel_layout(back, picture));
        EXPECT_EQ(back.values, picture.values) << mode << ' ' << choices;
      }
    }
  }
}

TEST(ImageReading, DeflatedTiffReadsInEveryArrangementAndBitOrder) {
  const Picture picture = noise(37, 35, 3, Depth::u16);
  for (const char* mode : {"wl", "wb"}) {
    for (int choices = 0; choices < 16; ++choices) {
      const TiffRecipe recipe{.mode = mode,
                              .compression = COMPRESSION_ADOBE_DEFLATE,
                              .planar = (choices & 1) != 0,
                              .tiled = (choices & 2) != 0,
                              .predictor = (choices & 4) != 0 ? PREDICTOR_HORIZONTAL : PREDICTOR_NONE,
                              .fill_order = (choices & 8) != 0 ? FILLORDER_LSB2MSB : FILLORDER_MSB2LSB};
      EXPECT_EQ(decode(tiff_from_libtiff(picture, recipe)).values, picture.values) << mode << ' ' << choices;
    }
  }
}

TEST(ImageReading, LibtiffsPredictorsAreUndoneAtEveryDepth) {
  for (const Depth depth : {Depth::u8, Depth::i16, Depth::i32, Depth::f32, Depth::f64}) {
    const Picture picture = noise(37, 5, 3, depth);
    EXPECT_EQ(decode(encode("tiff", {picture}, {.compression = "deflate"})).values, picture.values) << name_of(depth);
  }
}

TEST(ImageReading, MinIsWhiteTiffIsInverted) {
  const std::string bytes = tiff_from_libtiff(grey_row({0, 535}, Depth::u16), {.photometric = PHOTOMETRIC_MINISWHITE});
  EXPECT_THAT(decode(bytes).values, ElementsAre(65535, 65000));
}

TEST(ImageReading, JpegAgreesWithOpenCv) {
  for (const int progressive : {0, 1}) {
    const std::string bytes = encode_with_opencv(".jpg", noise(333, 301, 3), {kOpenCvProgressiveJpeg, progressive});
    expect_opencv_reads(bytes, decode(bytes));
  }
}

/// Small files of each route through the readers.
std::vector<std::string> small_files() {
  const Picture deep = noise(9, 7, 3, Depth::u16);
  const Picture picture = noise(17, 9, 3);
  return {encode("png", {picture}),
          png_from_libpng(noise(5, 5, 1, Depth::u16), PNG_ALL_FILTERS, PNG_INTERLACE_ADAM7),
          encode("jpeg", {picture}),
          encode_with_opencv(".jpg", picture, {kOpenCvProgressiveJpeg, 1}),
          encode("tiff", {deep, deep}),
          encode("tiff", {deep}, {.compression = "deflate"}),
          tiff_from_libtiff(deep, {.compression = COMPRESSION_LZW, .tiled = true})};
}

/// The error of a damaged copy of `whole`. If it has none, it must have a notice and the same pixels.
std::optional<std::string> error_unless_whole(const std::string& damaged, const std::string& whole) {
  bool told = false;
  const ReadOptions options{.max_bytes = 1 << 20, .notify = [&](const std::string&) { told = true; }};
  if (std::string error = decoding_error(damaged, options); error != "no error") return error;
  EXPECT_TRUE(told);
  EXPECT_EQ(decode_pages(damaged).size(), decode_pages(whole).size());
  EXPECT_EQ(decode_pages(damaged).back().values, decode_pages(whole).back().values);
  return std::nullopt;
}

TEST(DamagedImages, ACutThatCostsAPixelIsAnErrorAndNothingIsPrinted) {
  const std::vector files = small_files();
  testing::internal::CaptureStderr();
  for (std::size_t file = 0; file < files.size(); ++file) {
    const std::string& bytes = files[file];
    for (std::size_t size = 8; size < bytes.size(); size += size + 16 < bytes.size() ? 11 : 1) {
      SCOPED_TRACE(testing::Message() << "file " << file << ", " << size << " of " << bytes.size());
      if (const std::optional<std::string> error = error_unless_whole(bytes.substr(0, size), bytes)) {
        EXPECT_THAT(*error, ContainsRegex("cut short|damaged"));
      }
    }
  }
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

TEST(DamagedImages, AWrongByteNeverCrashesAndAPngAlwaysShowsIt) {
  for (const std::string& bytes : small_files()) {
    for (std::size_t at = 8; at < bytes.size(); at += 5) {
      std::string damaged = bytes;
      damaged[at] = char(damaged[at] ^ 1 << at % 8);
      const std::string error = decoding_error(damaged, {.max_bytes = 1 << 20});
      EXPECT_THAT(error, testing::Not(HasSubstr("internal fault")));
      SCOPED_TRACE(at);
      if (bytes.starts_with(kPngSignature)) error_unless_whole(damaged, bytes);
    }
  }
}

TEST(DamagedImages, ADamagedChunkIsLeftOutUnlessItShapesThePixels) {
  const std::string whole = encode("png", {noise(5, 5, 1)});
  const auto with_flip = [&](std::string chunk, std::size_t place, std::size_t at) {
    chunk[at] ^= 1;
    return std::string(whole).insert(place, chunk);
  };
  const std::string text = png_chunk("tEXt", std::string("Description\0words", 17));
  for (const std::size_t place : {kPngHeaderEnd, whole.size() - 12}) {
    EXPECT_EQ(error_unless_whole(with_flip(text, place, 22), whole), std::nullopt);
    EXPECT_EQ(decode(with_flip(text, place, 22)).header.image->description, "");
  }
  for (const std::size_t at : {7, 9}) {
    EXPECT_THAT(decoding_error(with_flip(png_chunk("tRNS", std::string(2, '\0')), kPngHeaderEnd, at)),
                HasSubstr("damaged"));
  }
}

TEST(DamagedImages, AFileMayLackItsEndMarker) {
  const std::vector files = small_files();
  for (const auto& [file, marker_bytes] : {std::pair(0, 12), {1, 12}, {2, 2}, {3, 2}}) {
    const std::string& whole = files[file];
    EXPECT_EQ(error_unless_whole(whole.substr(0, whole.size() - marker_bytes), whole), std::nullopt) << file;
  }
}

TEST(DamagedImages, ZerosMayPadAJpegButNotStandInForItsPixels) {
  const std::string whole = encode("jpeg", {noise(40, 40, 3)});
  for (const std::size_t count : {30, 5000, 200'000}) {
    const std::string zeros(count, '\0');
    EXPECT_EQ(error_unless_whole(std::string(whole).insert(whole.size() - 2, zeros), whole), std::nullopt) << count;
    EXPECT_THAT(decoding_error(whole.substr(0, whole.size() - 200) + zeros), HasSubstr("cut short"));
  }
  EXPECT_THAT(decoding_error(whole.substr(0, whole.size() - 200) + std::string(5000, '\0') + "\xff\xd9"),
              HasSubstr("damaged"));
}

TEST(DamagedImages, TheErrorNamesTheRow) {
  for (const char* format : {"png", "jpeg"}) {
    const std::string bytes = encode(format, {noise(500, 700, 1)});
    EXPECT_THAT(decoding_error(bytes.substr(0, bytes.size() / 2)),
                ContainsRegex("^row 3[45][0-9]: the file is cut short"));
  }
  std::string bytes = encode("tiff", {noise(1024, 600, 1)}, {.compression = "deflate"});
  bytes[bytes.size() / 2] ^= 1;
  EXPECT_THAT(decoding_error(bytes), HasSubstr("row 256: the TIFF is damaged"));
}

TEST(DamagedImages, ATinyFileCannotClaimAHugeImage) {
  std::string jpeg = encode("jpeg", {noise(8, 8, 3)});
  jpeg.replace(jpeg.find("\xff\xc0") + 5, 4, big_endian_bytes(20000 << 16 | 20000));
  std::string png = encode("png", {noise(8, 8, 3)});
  const std::string header = big_endian_bytes(20000) + big_endian_bytes(20000) + png.substr(24, 5);
  png.replace(kPngSignature.size(), kPngHeaderEnd - kPngSignature.size(), png_chunk("IHDR", header));
  for (const std::string& bytes : {jpeg, png}) EXPECT_THAT(decoding_error(bytes), HasSubstr("claims 20000 x 20000"));
}

TEST(DamagedImages, AJpegOfEndlessCommentsIsRefused) {
  std::string comments;
  for (int count = 0; count <= 10000; ++count) comments.append("\xff\xfe\0\2", 4);
  EXPECT_THAT(decoding_error(encode("jpeg", {noise(8, 8, 1)}).insert(2, comments)), HasSubstr("limit of 10000"));
}

TEST(ImageReading, WhatDoesNotStreamCountsAgainstTheMemoryLimit) {
  const Picture picture = noise(200, 200, 1, Depth::u16);
  const ReadOptions tight{.max_bytes = 50000};
  for (const std::string& bytes : {png_from_libpng(picture, PNG_FILTER_NONE, PNG_INTERLACE_ADAM7),
                                   encode_with_opencv(".jpg", noise(200, 200, 1), {kOpenCvProgressiveJpeg, 1}),
                                   encode("tiff", {picture}, {.compression = "lzw"})}) {
    EXPECT_GE(decode(bytes).header.reader_bytes, 80000);
    EXPECT_THAT(decoding_error(bytes, tight), AllOf(HasSubstr("200 x 200"), HasSubstr("--max-memory")));
  }
  for (const char* format : {"png", "jpeg", "tiff"}) {
    EXPECT_EQ(decoding_error(encode(format, {picture}), tight), "no error");
  }
}

/// A TIFF of 4 or 8 bits, planar or with a palette, from libtiff's scanlines. OpenCV refuses or changes these.
std::vector<double> libtiff_scanlines(const std::filesystem::path& path, const Layout& layout) {
  TIFF* tiff = TIFFOpen(path.c_str(), "r");
  std::uint16_t* maps[3] = {};
  const bool has_palette = TIFFGetField(tiff, TIFFTAG_COLORMAP, &maps[0], &maps[1], &maps[2]) != 0;
  const int spare_bits = 16 - bits_of(layout.depth);
  std::vector<std::uint8_t> line(TIFFScanlineSize(tiff));
  std::vector<double> values(layout.row_samples() * *layout.length);
  for (std::size_t channel = 0; channel < layout.channels; ++channel) {
    for (std::uint32_t row = 0; row < *layout.length; ++row) {
      TIFFReadScanline(tiff, line.data(), row, has_palette ? 0 : std::uint16_t(channel));
      for (std::size_t x = 0; x < layout.width; ++x) {
        const int code = line.size() < layout.width ? line[x / 2] >> (x % 2 == 0 ? 4 : 0) & 15 : line[x];
        values[(row * layout.width + x) * layout.channels + channel] =
            has_palette ? maps[channel][code] >> spare_bits : code;
      }
    }
  }
  TIFFClose(tiff);
  return values;
}

TEST(RealImages, ReadAsInOtherDecodersAndSurviveWriting) {
  SKIP_WITHOUT_DATA();
  for (const char* folder : {"png", "tiff", "jpeg", "photos"}) {
    for (const std::filesystem::path& path : std::filesystem::directory_iterator(data_folder() / folder)) {
      if (path.extension() == ".pgm" || path.extension() == ".ppm") continue;
      SCOPED_TRACE(path.string());
      const std::string bytes = read_file(path);
      const Picture picture = decode(bytes);
      const Layout& layout = picture.header.layout;
      if (path.stem() == "minisblack-2c-8b-alpha" || path.stem().string().starts_with("palette")) {
        EXPECT_EQ(picture.values, libtiff_scanlines(path, layout));
      } else {
        expect_opencv_reads(bytes, picture);
      }
      if (picture.header.format == "png") {
        EXPECT_EQ(decode(encode("png", {picture})).values, picture.values);
      }
      if (picture.header.format != "jpeg") {
        EXPECT_EQ(largest_difference(decode(encode("tiff", {picture})).values, picture.values), 0);
      }
    }
  }
}

TEST(RealImages, APhotoOnItsSideKeepsItsRowsAndSaysSo) {
  SKIP_WITHOUT_DATA();
  const Header header = decode(read_file(data_folder() / "jpeg/Landscape_6.jpg")).header;
  EXPECT_EQ(header.image->orientation, 6);
  EXPECT_LT(header.layout.width, header.layout.length);
}

}  // namespace
}  // namespace sigmill::test
