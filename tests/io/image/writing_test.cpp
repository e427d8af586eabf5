// What is written reads back the same, here and in OpenCV; what a format cannot hold is converted with a notice.
#include <cmath>

#include "pictures.h"

namespace sigmill::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string expect_round_trip(std::string_view format, const Picture& picture, const WriteOptions& options = {}) {
  SCOPED_TRACE(describe(picture.header.layout) + " " + options.compression);
  std::string bytes = encode(format, {picture}, options);
  const Picture back = decode(bytes, {.executor = options.executor});
  EXPECT_TRUE(same_pixel_layout(back, picture)) << describe(back.header.layout);
  EXPECT_EQ(largest_difference(back.values, picture.values), 0);
  return bytes;
}

/// A slope with a little noise, which compresses as a photograph does.
Picture slope(std::size_t width, std::size_t height, std::size_t channels) {
  Picture picture = noise(width, height, channels);
  for (std::size_t at = 0; at < picture.values.size(); ++at) {
    const std::size_t level = at / channels % width * 100 / width + at / channels / width * 100 / height;
    picture.values[at] = double(level + 10 * (at % channels)) + std::floor(picture.values[at] / 64);
  }
  return picture;
}

/// The picture as it reads back, and the one notice that writing it gave.
std::pair<Picture, std::string> convert(std::string_view format, const Picture& picture,
                                        std::optional<Depth> depth = {}) {
  std::string notices;
  const WriteOptions options{.depth = depth, .notify = [&](const std::string& notice) { notices += notice; }};
  Picture back = decode(encode(format, {picture}, options));
  return {std::move(back), notices};
}

TEST(ImageWriting, PngKeepsEveryDepthAndChannelCount) {
  for (const Depth depth : {Depth::u8, Depth::u16}) {
    for (std::size_t channels = 1; channels <= 4; ++channels) {
      for (const std::size_t width : {1, 2, 3, 7, 8, 9, 33}) {
        const Picture picture = noise(width, width == 2 ? 1 : 40, channels, depth);
        expect_opencv_reads(expect_round_trip("png", picture), picture);
      }
    }
  }
}

TEST(ImageWriting, PngBandsJoinAtEveryLevel) {
  const Picture picture = slope(1024, 513, 1);
  for (const char* level : {"", "none", "1", "6"}) {
    expect_opencv_reads(expect_round_trip("png", picture, {.compression = level}), picture);
  }
}

TEST(ImageWriting, PngKeepsRunsOfEveryLengthAmongNoise) {
  Picture picture = noise(1000, 600, 1);
  for (std::size_t length = 1; length < 600; ++length) std::fill_n(&picture.values[length * 1001 - 700], length, 0);
  expect_opencv_reads(expect_round_trip("png", picture), picture);
}

TEST(ImageWriting, PngOfAFlatImageIsSmall) {
  Picture picture = noise(1000, 600, 1);
  std::ranges::fill(picture.values, 7);
  EXPECT_LT(expect_round_trip("png", picture).size(), 5000);
}

TEST(ImageWriting, TiffKeepsEveryDepthAndChannelCount) {
  using enum Depth;
  for (const Depth depth : {u8, i8, u16, i16, u32, i32, u64, i64, f32, f64}) {
    for (const std::size_t channels : {1, 2, 3, 4, 7}) {
      for (const char* compression : {"", "deflate", "lzw", "packbits"}) {
        const Picture picture = noise(19, 11, channels, depth);
        const std::string bytes = expect_round_trip("tiff", picture, {.compression = compression});
        const bool opencv_can = (depth == u8 || depth == u16 || depth == f32) && (channels == 1 || channels == 3);
        if (opencv_can) expect_opencv_reads(bytes, picture);
      }
    }
  }
  for (const char* compression : {"zstd", "lzma"}) {
    expect_round_trip("tiff", noise(19, 11, 3, u16), {.compression = compression});
  }
}

TEST(ImageWriting, RowsSurviveAroundTheEdgesOfChunks) {
  for (const char* format : {"png", "tiff"}) {
    for (const std::size_t height : {255, 256, 257}) expect_round_trip(format, noise(kChunkBytes / 256, height, 1));
    expect_round_trip(format, noise(kChunkBytes + 1, 3, 1));
  }
}

TEST(ImageWriting, ImagesLargerThanAGroupOfBandsSurvive) {
  const Picture picture = noise(1024, 2100, 2, Depth::u16);
  expect_round_trip("png", picture, {.executor = thread_executor(2)});
  expect_round_trip("tiff", picture, {.compression = "packbits", .executor = thread_executor(2)});
}

TEST(ImageWriting, BytesDependOnNeitherChunksNorThreadsNorAKnownHeight) {
  const Picture picture = slope(500, 400, 3);
  Picture open_ended = picture;
  open_ended.header.layout.length.reset();
  for (const auto& [format, compression] : {std::pair{"png", ""}, {"jpeg", ""}, {"tiff", ""}, {"tiff", "lzw"}}) {
    const std::string whole = encode(format, {picture}, {.compression = compression}, 400);
    EXPECT_TRUE(whole == encode(format, {picture}, {.compression = compression, .executor = thread_executor(8)}, 1));
    EXPECT_TRUE(whole == encode(format, {open_ended}, {.compression = compression}, 33)) << format;
  }
}

TEST(ImageWriting, JpegStaysCloseToItsSource) {
  for (const std::size_t channels : {1, 3, 4}) {
    Picture picture = slope(101, 67, channels);
    picture.header.layout.alpha.reset();
    if (channels == 4) picture.header.layout.colour = Colour::cmyk;
    for (const char* format : {"jpeg", "tiff"}) {
      const std::string bytes = encode(format, {picture}, {.quality = 100, .compression = "jpeg"});
      const Picture back = decode(bytes);
      EXPECT_TRUE(same_pixel_layout(back, picture));
      EXPECT_LE(largest_difference(back.values, picture.values), 4);
      if (channels < 4) expect_opencv_reads(bytes, back);
    }
  }
}

TEST(ImageWriting, OnlyTiffTakesSeveralPages) {
  const std::vector pages{noise(5, 4, 1), noise(9, 3, 3, Depth::u16), noise(2, 8, 1, Depth::f32)};
  const std::vector back = decode_pages(encode("tiff", pages, {.compression = "deflate"}));
  ASSERT_EQ(back.size(), 3);
  for (std::size_t page = 0; page < 3; ++page) {
    EXPECT_EQ(back[page].values, pages[page].values);
    EXPECT_EQ(back[page].header.page, page);
    EXPECT_EQ(back[page].header.pages, 3);
  }
  for (const char* format : {"png", "jpeg"}) {
    EXPECT_THAT(error_of([&] { encode(format, pages); }), HasSubstr("one page"));
  }
}

TEST(ImageWriting, MetadataPassesThroughEveryFormat) {
  const std::vector profile = random_values<char>(70000, 1);  // Longer than one JPEG marker.
  const ImageMetadata metadata{.icc_profile = {profile.begin(), profile.end()},
                               .resolution = Resolution{300, 150, Resolution::Unit::inch},
                               .orientation = 6,
                               .xmp = "<x:xmpmeta/>",
                               .description = "5 µm"};
  Picture picture = noise(8, 5, 3);
  picture.header.image = std::make_shared<ImageMetadata>(metadata);
  for (const char* format : {"png", "jpeg", "tiff", "jpeg", "png", "tiff", "png"}) {
    SCOPED_TRACE(format);
    picture = decode(encode(format, {picture}));
    const ImageMetadata& kept = *picture.header.image;
    EXPECT_TRUE(kept.icc_profile == metadata.icc_profile);
    EXPECT_EQ(kept.resolution, metadata.resolution);
    EXPECT_EQ(kept.orientation, 6);
    EXPECT_EQ(kept.xmp, metadata.xmp);
    EXPECT_EQ(kept.description, metadata.description);
    EXPECT_EQ(picture.header.layout.width, 8);
  }
}

TEST(ImageWriting, TiffKeepsItsPlaceOnEarthAndItsMissingValues) {
  Picture picture = grey_row({1, NAN, -3}, Depth::i16);
  const TiffTag pixel_scale{33550, 12, std::string(24, '\x40')};
  picture.header.image = std::make_shared<ImageMetadata>(ImageMetadata{.no_data = -9999, .tiff_tags = {pixel_scale}});
  const std::string bytes = encode("tiff", {picture});
  const Picture back = decode(bytes);
  EXPECT_EQ(largest_difference(back.values, picture.values), 0);
  EXPECT_THAT(back.header.image->tiff_tags, ElementsAre(pixel_scale));
  expect_opencv_reads(bytes, grey_row({1, -9999, -3}, Depth::i16));
}

TEST(ImageWriting, AValueNeverRoundsToNoData) {
  Picture picture = grey_row({NAN, 0.3, -0.3, -7}, Depth::i16);
  picture.header.image = std::make_shared<ImageMetadata>(ImageMetadata{.no_data = 0});
  expect_opencv_reads(encode("tiff", {picture}), grey_row({0, 1, -1, -7}, Depth::i16));
  picture.header.layout.depth = Depth::u8;
  expect_opencv_reads(encode("tiff", {picture}), grey_row({0, 1, 1, 1}, Depth::u8));
  EXPECT_THAT(convert("tiff", picture).second, HasSubstr("clip"));
}

TEST(ImageWriting, InksBecomeRgbForPng) {
  Picture picture{noise(1, 1, 4).header, {255, 0, 55, 51}};
  picture.header.layout.alpha.reset();
  picture.header.layout.colour = Colour::cmyk;
  const auto [back, notice] = convert("png", picture);
  EXPECT_THAT(back.values, ElementsAre(0, 204, 160));
  EXPECT_THAT(notice, HasSubstr("CMYK"));
}

TEST(ImageWriting, EveryOrientationTurnsUprightAsInOpenCv) {
  for (int orientation = 1; orientation <= 8; ++orientation) {
    SCOPED_TRACE(orientation);
    Picture picture = orientation == 7 ? noise(1500, 1400, 1, Depth::f32) : noise(5, 9, 3);  // One has several bands.
    picture.header.image = std::make_shared<ImageMetadata>(ImageMetadata{.orientation = orientation});
    // OpenCV always turns a TIFF.
    expect_opencv_reads(encode("tiff", {picture}), decode(encode("upright tiff", {picture})));
  }
}

TEST(ImageWriting, SixteenBitsAreScaledForJpegNotSaturated) {
  const auto [back, notice] = convert("jpeg", grey_row({100 * 257}, Depth::u16));
  EXPECT_THAT(back.values, ElementsAre(100));
  EXPECT_THAT(notice, HasSubstr("scaled"));
}

TEST(ImageWriting, AlphaIsLaidOnWhiteForJpeg) {
  const auto [back, notice] = convert("jpeg", {noise(1, 1, 2).header, {0, 51}});
  EXPECT_THAT(back.values, ElementsAre(204));
  EXPECT_THAT(notice, HasSubstr("white"));
}

TEST(ImageWriting, FloatsAreScaledForPng) {
  EXPECT_THAT(convert("png", grey_row({0, 0.2, 1}, Depth::f64)).first.values, ElementsAre(0, 13107, 65535));
  const auto [back, notice] = convert("png", grey_row({-10, 0, 40}, Depth::f32));
  EXPECT_THAT(back.values, ElementsAre(0, 13107, 65535));
  EXPECT_THAT(notice, HasSubstr("-10 to 40"));
}

TEST(ImageWriting, ComputedValuesAreRoundedAndClippedAloud) {
  Picture picture = grey_row({-4, 1.4, 1.6, 300}, Depth::f32);
  picture.header.layout.depth = Depth::u8;
  const auto [back, notice] = convert("png", picture);
  EXPECT_THAT(back.values, ElementsAre(0, 1, 2, 255));
  EXPECT_THAT(notice, HasSubstr("clip"));
  EXPECT_THAT(error_of([&] { encode("png", {picture}, {.clip_is_error = true}); }), HasSubstr("clip"));
}

TEST(ImageWriting, DepthKeepsWhiteWhite) {
  EXPECT_THAT(convert("png", grey_row({1, 255}, Depth::u8), Depth::u16).first.values, ElementsAre(257, 65535));
}

TEST(ImageWriting, RefusesWhatAFormatCannotHold) {
  const Picture small = noise(2, 2, 1);
  EXPECT_THAT(error_of([] { encode("png", {noise(2, 2, 7)}); }), HasSubstr("write TIFF"));
  EXPECT_THAT(error_of([] { encode("jpeg", {noise(70000, 1, 1)}); }), HasSubstr("65500"));
  EXPECT_THAT(error_of([&] { encode("png", {small}, {.depth = Depth::f32}); }), HasSubstr("--depth 8 or 16"));
  for (const char* format : {"png", "jpeg", "tiff"}) {
    EXPECT_THAT(error_of([&] { encode(format, {small}, {.compression = "rar"}); }), HasSubstr("'rar'"));
  }
}

}  // namespace
}  // namespace sigmill::test
