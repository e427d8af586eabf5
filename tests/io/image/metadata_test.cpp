// Metadata that would be false of a filtered image is corrected or left out.
#include <tiff.h>

#include "io/data/text.h"
#include "io/image/bytes.h"
#include "io/image/metadata/exif.h"
#include "pictures.h"

namespace sigmill::test {
namespace {

using testing::HasSubstr;

/// What is read back from an RGB picture of 8 x 6 pixels.
ImageMetadata metadata_after(const char* format, const ImageMetadata& metadata) {
  Picture picture = noise(8, 6, 3);
  picture.header.image = std::make_shared<ImageMetadata>(metadata);
  return *decode(encode(format, {picture})).header.image;
}

TiffTag tag_of_doubles(std::uint16_t id, const std::vector<double>& values) {
  return {id, TIFF_DOUBLE, std::string(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double))};
}

/// A block of 200 bytes from a camera on its side. Its second directory puts a thumbnail of 9 bytes at `place`.
std::string exif_with_thumbnail_at(std::size_t place) {
  TagTree photo;
  photo.main.set_text(TIFFTAG_MAKE, "Pinhole and Sons");
  photo.main.set_short(TIFFTAG_ORIENTATION, 6);
  TagTree thumbnail;
  thumbnail.main.set_long(TIFFTAG_JPEGIFOFFSET, place);
  thumbnail.main.set_long(TIFFTAG_JPEGIFBYTECOUNT, 9);
  TiffBuilder builder(8, false);
  builder.add(photo);
  builder.add(thumbnail);
  std::string exif = builder.file_header() + builder.bytes();
  exif.resize(200, '.');
  return exif;
}

TEST(KeptMetadata, AnExifThumbnailIsErasedAndAllElseStaysInPlace) {
  for (const std::size_t place : {150, 191}) {
    const std::string exif = exif_with_thumbnail_at(place).replace(place, 9, "thumbnail");
    for (const char* format : {"png", "jpeg"}) {
      const ImageMetadata kept = metadata_after(format, {.exif = exif});
      EXPECT_THAT(kept.exif, testing::Not(HasSubstr("thumbnail")));
      EXPECT_EQ(kept.exif.size(), place == 191 ? 191 : 200);
      EXPECT_EQ(kept.exif.find("Pinhole"), exif.find("Pinhole"));
      EXPECT_EQ(kept.orientation, 6);
      const TiffParser parser([&](std::uint64_t at, std::uint64_t count) { return kept.exif.substr(at, count); },
                              kept.exif.size());
      EXPECT_EQ(parser.directory(parser.first_offset(), true).next, 0);
    }
  }
}

TEST(KeptMetadata, ExifThatAPngHoldsAsTextLosesItsThumbnailToo) {
  const std::string exif = std::string(kJpegExifPrefix) + exif_with_thumbnail_at(150).replace(150, 9, "thumbnail");
  std::string text = "Raw profile type exif" + std::string(1, '\0') + "\nexif\n     206";
  for (std::size_t at = 0; at < exif.size(); ++at)
    text += fmt::format("{}{:02x}", at % 36 == 0 ? "\n" : "", std::uint8_t(exif[at]));
  const ImageMetadata kept = metadata_after("png", {.png_chunks = {{"tEXt", text + "\n"}}});
  EXPECT_TRUE(kept.png_chunks.empty());
  EXPECT_EQ(kept.exif.size(), 200);
  EXPECT_THAT(kept.exif, testing::AllOf(HasSubstr("Pinhole"), testing::Not(HasSubstr("thumbnail"))));
}

TEST(KeptMetadata, XmpThumbnailsAreLeftOut) {
  for (const char* format : {"png", "jpeg", "tiff"}) {
    EXPECT_EQ(metadata_after(format, {.xmp = "<a><xmp:Thumbnails>/9j/</xmp:Thumbnails></a>"}).xmp, "<a></a>");
  }
}

TEST(KeptMetadata, AProfileTooLongForJpegIsLeftOutWithANotice) {
  Picture picture = noise(8, 6, 3);
  picture.header.image =
      std::make_shared<ImageMetadata>(ImageMetadata{.icc_profile = std::string(255 * 65519 + 1, 'a')});
  std::string notice;
  EXPECT_LT(encode("jpeg", {picture}, {.notify = [&](const std::string& text) { notice = text; }}).size(), 2000);
  EXPECT_THAT(notice, HasSubstr("ICC profile is too long"));
}

TEST(KeptMetadata, StaleExifPointersCostNothingElse) {
  const std::size_t make_at = exif_with_thumbnail_at(150).find("Pinhole");
  EXPECT_THAT(metadata_after("jpeg", {.exif = exif_with_thumbnail_at(make_at)}).exif, HasSubstr("Pinhole and Sons"));
  constexpr std::size_t kFirstValueAt = 18;
  const std::string exif = exif_with_thumbnail_at(150).replace(kFirstValueAt, 4, little_endian_bytes(9999, 4));
  EXPECT_EQ(metadata_after("jpeg", {.exif = exif}).orientation, 6);
}

/// An RGB picture, as it is read from a TIFF with these tags.
Picture map_with(const std::vector<TiffTag>& tags) {
  Picture picture = noise(8, 6, 3);
  picture.header.image = std::make_shared<ImageMetadata>(ImageMetadata{.no_data = 0, .tiff_tags = tags});
  return decode(encode("tiff", {picture}));
}

ImageMetadata metadata_written(const Picture& picture) { return *decode(encode("tiff", {picture})).header.image; }

/// A grid of 10 by 30 metres.
std::vector<TiffTag> map_tags(std::uint64_t raster_type) {
  TiffDirectory tags{{tag_of_doubles(33550, {10, 30, 0}), tag_of_doubles(33922, {0, 0, 0, 500, 900, 0})}};
  tags.set_integers(34735, TIFF_SHORT,
                    std::vector<std::uint64_t>{1, 1, 0, 2, 1025, 0, 1, raster_type, 3076, 0, 1, 9001});
  return tags.tags;
}

TEST(KeptMetadata, ControlPointsMatricesAndRpcsFollowTheOrigin) {
  const std::vector before{tag_of_doubles(33922, {0, 0, 0, 50, 60, 0, 10, 8, 0, 70, 80, 0}),
                           tag_of_doubles(34264, {3, 1, 0, 100, 2, -5, 0, 200, 0, 0, 0, 0, 0, 0, 0, 1}),
                           tag_of_doubles(50844, {1, 1, 40, 50, 7, 7, 7, 40, 50})};
  const std::vector after{tag_of_doubles(33922, {-2, -0.5, 0, 50, 60, 0, 8, 7.5, 0, 70, 80, 0}),
                          tag_of_doubles(34264, {3, 1, 0, 106.5, 2, -5, 0, 201.5, 0, 0, 0, 0, 0, 0, 0, 1}),
                          tag_of_doubles(50844, {1, 1, 39.5, 48, 7, 7, 7, 40, 50})};
  Picture map = map_with(before);
  EXPECT_EQ(metadata_written(map).tiff_tags, before);
  map.header.layout.across.origin = 2;
  map.header.layout.axis.origin = 0.5;
  EXPECT_EQ(metadata_written(map).tiff_tags, after);
}

TEST(KeptMetadata, AMapsAxesAreTheMiddlesOfItsPixels) {
  const Layout area = map_with(map_tags(1)).header.layout;
  EXPECT_EQ(area.across, (Axis{.origin = 505, .span = 10, .unit = "m"}));
  EXPECT_EQ(area.axis, (Axis{.origin = 885, .span = -30, .unit = "m"}));
  EXPECT_EQ(map_with(map_tags(2)).header.layout.across.origin, 500);
}

TEST(KeptMetadata, AMapComesBackWithTheAxesThatItWasWrittenWith) {
  const std::vector matrix{tag_of_doubles(34264, {10, 0, 0, 500, 0, -30, 0, 900, 0, 0, 0, 0, 0, 0, 0, 1})};
  for (const std::vector<TiffTag>& tags : {map_tags(1), map_tags(2), matrix}) {
    Picture map = map_with(tags);
    Layout& layout = map.header.layout;
    layout.across = {layout.across.at(3), 20, 1, layout.across.unit};
    layout.axis = {layout.axis.at(-2), -15, 1, layout.axis.unit};
    const Layout written = decode(encode("tiff", {map})).header.layout;
    EXPECT_EQ(written.across, layout.across);
    EXPECT_EQ(written.axis, layout.axis);
  }
}

TEST(KeptMetadata, ASpectrumHasNoMapPositionAndNoNoDataValue) {
  Picture map = map_with(map_tags(1));
  map.header.layout.reciprocal = true;
  EXPECT_TRUE(metadata_written(map).tiff_tags.empty());
  EXPECT_FALSE(metadata_written(map).no_data);
}

TEST(KeptMetadata, GdalsItemsFollowTheirBands) {
  const auto xml = [](const std::string& items) {
    return std::vector<TiffTag>{
        {42112, TIFF_ASCII, R"(<GDALMetadata><Item name="A">b</Item>)" + items + "</GDALMetadata>" + '\0'}};
  };
  Picture map = map_with(xml(R"(<Item name="SCALE" sample="0">2</Item><Item name="SCALE" sample="2">5</Item>)"));
  map.header.layout.channels = 1;
  map.values.resize(map.values.size() / 3);
  map.header.layout.stored_channels = std::vector<std::size_t>{2};
  EXPECT_EQ(metadata_written(map).tiff_tags, xml(R"(<Item name="SCALE" sample="0">5</Item>)"));
  map.header.layout.stored_channels->clear();
  EXPECT_EQ(metadata_written(map).tiff_tags, xml(""));
}

TEST(KeptMetadata, GdalsStatisticsAreLeftOut) {
  const auto xml = [](const std::string& items) {
    return std::vector<TiffTag>{{42112, TIFF_ASCII, "<GDALMetadata>" + items + "</GDALMetadata>" + '\0'}};
  };
  const std::string scale = R"(<Item name="SCALE" sample="0">2</Item>)";
  const std::string mean = R"(<Item name="STATISTICS_MEAN" sample="0">7</Item>)";
  EXPECT_EQ(metadata_after("tiff", {.tiff_tags = xml(mean + scale + mean)}).tiff_tags, xml(scale));
}

TEST(KeptMetadata, AProfileForOtherColoursIsLeftOut) {
  std::string profile = std::string(128, ' ').replace(36, 4, "acsp").replace(16, 4, "RGB ");
  EXPECT_EQ(metadata_after("png", {.icc_profile = profile}).icc_profile, profile);
  EXPECT_EQ(metadata_after("png", {.icc_profile = profile.replace(16, 4, "GRAY")}).icc_profile, "");
}

TEST(KeptMetadata, ALatin1DescriptionIsValidInPng) {
  EXPECT_EQ(metadata_after("png", {.description = "5 \xb5m"}).description, "5 µm");
}

}  // namespace
}  // namespace sigmill::test
