// The formats that go through the OpenCV module.
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using OtherImages = ShellTest;
using ::testing::HasSubstr;
using namespace std::string_literals;

TEST_F(OtherImages, LosslessFormatsKeepEveryValue) {
  output_of(
      "for f in bmp webp ppm jp2; do sigmill convert hills.png -o a.$f && sigmill diff - hills.png <a.$f || exit; "
      "done");
  output_of(
      "sigmill gaussian --sigma 1 hills.png --depth 16 -o deep.png && sigmill convert deep.png -o deep.jp2 && sigmill "
      "diff deep.png deep.jp2");
  output_of(
      "sigmill convert hills.png -o a.exr && sigmill convert a.exr --depth 8 -o back.png && sigmill diff back.png "
      "hills.png");
}

TEST_F(OtherImages, ChannelsAreInTheFilesOrderAndFewShadesAreStretched) {
  folder.write("text.ppm", "P3\n# red, then blue\n2 1\n15\n15 0 0  0 0 5\n");
  folder.write("binary.ppm", "P6 2 1 15\n\x0f\0\0\0\0\x05"s);
  for (const std::string name : {"text.ppm", "binary.ppm"}) {
    EXPECT_THAT(output_of("sigmill convert " + name + " -o - --format npy"), ::testing::EndsWith("\xff\0\0\0\0\x55"s));
  }
  EXPECT_EQ(output_of("sigmill convert text.ppm -o - --format pnm"), "P6\n2 1\n255\n\xff\0\0\0\0\x55"s);
}

TEST_F(OtherImages, SixteenBitsAreScaledAndNotSaturated) {
  output_of("sigmill convert hills.png --depth 16 -o deep.png");
  EXPECT_THAT(run("sigmill convert deep.png -o a.bmp").err, HasSubstr("scaled"));
  output_of("sigmill diff a.bmp hills.png");
}

TEST_F(OtherImages, ACutFileIsOneError) {
  output_of(
      "for f in bmp webp ppm jp2 exr; do sigmill convert hills.png -o a.$f && head -c -900 a.$f >cut.$f || exit; done");
  for (const std::string format : {"bmp", "webp", "ppm", "jp2", "exr"}) {
    expect_refusal("sigmill convert cut." + format + " -o out.png", 1, "cut short");
  }
}

TEST_F(OtherImages, AHugeHeaderIsRefusedBeforeItsPixelsAreRead) {
  folder.write("huge.pgm", "P5 30000 30000 255\nabc");
  expect_refusal("sigmill convert huge.pgm --max-memory 100M -o out.png", 1, "memory limit");
}

TEST_F(OtherImages, APhotoOnItsSideIsTurnedUpright) {
  // A TIFF of 3 x 2 grey pixels, "abc" above "def", with the given orientation.
  const auto tiff = [](char orientation) {
    std::string bytes = "II*\0\x0e\0\0\0abcdef\x07\0"s;
    for (const auto& [tag, value] :
         {std::pair<char, char>{0, 3}, {1, 2}, {2, 8}, {6, 1}, {17, 8}, {18, orientation}, {23, 6}}) {
      bytes += tag + "\x01\x03\0\x01\0\0\0"s + value + "\0\0\0"s;
    }
    return bytes + "\0\0\0\0"s;
  };
  char orientation = 0;
  for (const char* upright : {"abcdef", "cbafed", "fedcba", "defabc", "adbecf", "daebfc", "fcebda", "cfbead"}) {
    folder.write("a.tif", tiff(++orientation));
    EXPECT_THAT(output_of("sigmill convert a.tif --format pnm -o -"), ::testing::EndsWith(upright));
  }
}

TEST_F(OtherImages, OpenCvIsLoadedOnlyWhenItIsNeeded) {
  const std::string trace = "LD_DEBUG=files sigmill convert hills.png -o ";
  EXPECT_THAT(run(trace + "a.tif").err, ::testing::Not(HasSubstr("opencv")));
  EXPECT_THAT(run(trace + "a.bmp").err, HasSubstr("opencv"));
}

TEST_F(OtherImages, RealPnmFilesEqualTheirTiffTwins) {
  SKIP_WITHOUT_DATA();
  output_of(
      "cd \"$SIGMILL_TEST_DATA/tiff\" && sigmill diff minisblack-1c-8b.{pgm,tiff} && sigmill diff "
      "rgb-3c-8b.{ppm,tiff}");
}

}  // namespace
}  // namespace sigmill::test
