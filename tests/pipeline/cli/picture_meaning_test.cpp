// What a picture's file says beside its samples: its white, its orientation, and which pixels of a template count.
#include <fmt/format.h>
#include <tiff.h>

#include <cmath>

#include "io/image/bytes.h"
#include "io/image/metadata/tiff_directory.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using namespace std::string_literals;
using ::testing::EndsWith;
using ::testing::HasSubstr;

using PictureMeaning = ShellTest;

TEST_F(PictureMeaning, APnmsHighestValueIsWhite) {
  folder.write("binary.pgm", "P5 2 1 1023\n\3\xff\1\x55");
  folder.write("text.pgm", "P2 2 1 1023 1023 341");
  for (const std::string name : {"binary.pgm", "text.pgm"}) {
    EXPECT_EQ(output_of("sigmill convert " + name + " --depth 8 -o - --format pnm"), "P5\n2 1\n255\n\xff\x55");
    EXPECT_EQ(output_of("sigmill convert " + name + " -o - --format pnm"), "P5\n2 1\n1023\n\3\xff\1\x55");
  }
  EXPECT_EQ(output_of("sigmill normalize text.pgm --depth 8 -o - --format pnm"), "P5\n2 1\n255\n\xff\x55");
  EXPECT_THAT(output_of("sigmill gain --by 1.5 text.pgm -o - --format pnm"), HasSubstr("65535"));
  EXPECT_THAT(run("sigmill convert text.pgm -o a.png").err, HasSubstr("white is 1023"));
}

TEST_F(PictureMeaning, AStatedWhiteIsOneInExr) {
  folder.write("ten.pgm", "P2 2 1 1023 1023 341");
  output_of("sigmill convert ten.pgm -o a.exr");
  EXPECT_THAT(output_of("sigmill stats a.exr | cut -f3,4"), ::testing::ContainsRegex("\n0.33333[0-9]*\t1\n"));
}

TEST_F(PictureMeaning, AJpeg2000sBitsStateItsWhite) {
  // Its samples are coded about the middle level, so those of 32768 + d become 2048 + d when the header says 12 bits.
  std::vector<std::uint16_t> levels(32 * 32, 32768 + 2047);
  levels.back() = 32768 - 683;
  write_npy("deep.npy", "<u2", "(32, 32)", std::as_bytes(std::span(levels)));
  std::string file = output_of("sigmill convert deep.npy -o - --format jp2");
  file[file.find("ihdr") + 14] = file[file.find("\xff\x4f\xff\x51") + 42] = 11;
  folder.write("twelve.jp2", file);
  EXPECT_EQ(output_of("sigmill stats twelve.jp2 | cut -f3,4"), "min\tmax\n1365\t4095\n");
  EXPECT_THAT(output_of("sigmill convert twelve.jp2 --depth 8 -o - --format pnm"), EndsWith("\xff\xff\x55"));
}

TEST_F(PictureMeaning, GdalsCalibrationFollowsTheStagesOrIsDroppedWithANotice) {
  TagTree tree;
  tree.main.set_long(TIFFTAG_IMAGEWIDTH, 2);
  tree.main.set_long(TIFFTAG_IMAGELENGTH, 2);
  tree.main.set_short(TIFFTAG_BITSPERSAMPLE, 8);
  tree.main.set_short(TIFFTAG_PHOTOMETRIC, 1);
  tree.main.set_long(TIFFTAG_STRIPOFFSETS, 8);
  tree.main.set_long(TIFFTAG_STRIPBYTECOUNTS, 4);
  tree.main.set_text(TIFFTAG_GDAL_METADATA, R"(<GDALMetadata><Item name="SCALE" sample="0" role="scale">0.5</Item>)"
                                            R"(<Item name="OFFSET" sample="0" role="offset">-7</Item></GDALMetadata>)");
  TiffBuilder builder(12, false);
  builder.add(tree);
  folder.write("map.tif", builder.file_header() + "\1\2\3\4" + builder.bytes());
  for (const auto& [stages, offset] : {std::pair("mean --size 3", ">-7<"),
                                       {"combine --with 5", ">-7<"},
                                       {"gain --by 2 then gain --by 3", ">-42<"},
                                       {"combine --with 4 --using divide", ">-1.75<"},
                                       {"convolve --kernel 1,2,1", ">-28<"},
                                       {"convolve --kernel 1,5,1 --normalize-kernel", ">-7<"},
                                       {"background --size 3", ">0<"}}) {
    const Outcome outcome = run("sigmill "s + stages + " map.tif -o - --format tiff");
    EXPECT_THAT(outcome.out, ::testing::AllOf(HasSubstr(">0.5<"), HasSubstr(offset))) << stages;
    EXPECT_EQ(outcome.err, "") << stages;
  }
  for (const char* stages : {"normalize then gain --by 0.5", "background --size 3 --divide", "combine --with input"}) {
    const Outcome outcome = run("sigmill "s + stages + " map.tif -o - --format tiff");
    EXPECT_THAT(outcome.out, ::testing::AllOf(HasSubstr("GDALMetadata"), ::testing::Not(HasSubstr("role=")))) << stages;
    EXPECT_THAT(outcome.err, HasSubstr("scale, offset and unit were dropped")) << stages;
  }
}

TEST_F(PictureMeaning, AWebpIsTurnedAsItsExifSays) {
  folder.write("wide.pgm", "P5 2 1 255\nab");
  const std::string plain = output_of("sigmill convert wide.pgm -o - --format webp");
  const std::string exif = "MM\0*\0\0\0\x08\0\1\1\x12\0\3\0\0\0\1\0\x08\0\0\0\0\0\0"s;
  for (const std::string& block : {exif, "Exif\0\0"s + exif}) {
    const std::string body = "WEBPVP8X\x0a\0\0\0\x08\0\0\0\1\0\0\0\0\0"s + plain.substr(12) + "EXIF" +
                             little_endian_bytes(block.size(), 4) + block;
    folder.write("turned.webp", "RIFF" + little_endian_bytes(body.size(), 4) + body);
    EXPECT_THAT(output_of("sigmill convert turned.webp -o - --format npy"),
                ::testing::AllOf(HasSubstr("(2, 1, 3)"), EndsWith("bbbaaa")));
  }
}

TEST_F(PictureMeaning, ATemplatesTransparentPixelsDoNotCount) {
  constexpr std::size_t kSide = 12, kWidth = 300, kHeight = 200;
  std::vector<std::uint8_t> sprite = random_values<std::uint8_t>(kSide * kSide * 4, 1);
  std::vector<float> scene = random_values<float>(kWidth * kHeight * 3, 2);
  std::fill_n(scene.begin(), kWidth * 30 * 3, 7.0F);
  for (std::size_t at = 0; at < kSide * kSide; ++at) {
    const std::size_t x = at % kSide, y = at / kSide;
    const bool solid = x >= 3 && x + y < 12;
    sprite[4 * at + 3] = solid ? 255 : 0;
    for (std::size_t channel = 0; channel < 3; ++channel) {
      const auto value = static_cast<float>(sprite[4 * at + channel]) / 256;
      if (solid) scene[((140 + y) * kWidth + 20 + x) * 3 + channel] = value;
      if (solid) scene[((90 + y) * kWidth + 250 + x) * 3 + channel] = value / 4 + 3;
      if (!solid) scene[((50 + y) * kWidth + 60 + x) * 3 + channel] = value;
    }
  }
  scene[(140 * kWidth + 20) * 3] = NAN;
  write_npy("sprite.npy", "|u1", "(12, 12, 4)", std::as_bytes(std::span(sprite)));
  write_npy("scene.npy", "<f4", "(200, 300, 3)", std::as_bytes(std::span(scene)));
  output_of("sigmill convert sprite.npy -o sprite.png");
  for (const char* method : {"direct", "fft"}) {
    const std::string find = fmt::format("find --template sprite.png --method {} scene.npy", method);
    EXPECT_EQ(output_of("sigmill " + find + " --min-score 0.9"), "x\ty\tscore\n250\t90\t1\n20\t140\t1\n");
    EXPECT_THAT(output_of("sigmill compare " + find + " --top 200"), HasSubstr("verdict      pass"));
  }
}

TEST_F(PictureMeaning, ASilhouetteOfOneColourIsSoughtWithItsSurround) {
  write_npy("dot.npy", "|u1", "(1, 3, 2)", std::as_bytes(std::span("\0\0\xff\xff\0\0", 6)));
  folder.write("scene.pgm", "P5 6 1 255\naaazaa");
  EXPECT_THAT(output_of("sigmill convert dot.npy --axes yxc -o dot.png && sigmill find --template dot.png scene.pgm"),
              EndsWith("2\t0\t1\n"));
}

}  // namespace
}  // namespace sigmill::test
