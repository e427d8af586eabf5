// select, crop, mono and concat; stack and normalize along named axes; and how little of a file they read.
#include "tests/support/array_shell.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

class Geometry : public ArrayShellTest {
 protected:
  /// 2 t x 3 z x 2 c of one pixel each, whose value is the page's index.
  Geometry() {
    write_counting("h.npy", "(2, 3, 2, 1, 1)", 12);
    output_of("sigmill convert --axes tzcyx --depth f32 h.npy -o h.tif");
  }
};

TEST_F(Geometry, SelectPicksAlongEachAxisInTheOrderGiven) {
  EXPECT_EQ(result_of("select --t 2 --z 3,1 h.tif"), "(2, 2, 1, 1) 10 11 6 7");
  EXPECT_EQ(result_of("select --channel 2 --z 2- h.tif"), "(2, 2, 1, 1) 3 5 9 11");
  EXPECT_EQ(result_of("select --z 2,2 --axes tzcyx h.npy"), "(2, 2, 2, 1, 1) 2 3 2 3 8 9 8 9");
  EXPECT_EQ(result_of("select --page 12,2-3 h.tif"), "(3, 1, 1) 11 1 2");
  output_of("sigmill select --page 1-5 h.tif -o plain.tif");
  for (const std::string axis : {"z", "t", "page"})
    EXPECT_EQ(result_of("select --" + axis + " 4-5 plain.tif"), "(2, 1, 1) 3 4");
  expect_refusal("sigmill select --z 1 --t 1 plain.tif -o o.tif", 1, "give one of them");
}

TEST_F(Geometry, SelectPicksInterleavedChannelsByNumberOrName) {
  write_counting("rgb.npy", "(1, 2, 3)", 6);
  EXPECT_EQ(result_of("select --channel blue,1 rgb.npy"), "(1, 2, 2) 2 0 5 3");
  folder.write("s.csv", "time,a,b,c\n0,1,2,3\n1,4,5,6\n");
  EXPECT_EQ(output_of("sigmill select --channel c,A s.csv -o -"), "time,c,a\n0,3,1\n1,6,4\n");
  EXPECT_EQ(output_of("sigmill mono s.csv -o -"), "time,mean\n0,2\n1,5\n");
  expect_refusal("sigmill select --channel d s.csv -o o.csv", 1, "the names are a, b, c");
}

TEST_F(Geometry, WhatIsNotThereIsRefused) {
  output_of("sigmill stack --over t h.tif -o zc.tif");
  expect_refusal("sigmill stack --over t zc.tif -o o.tif", 1, "no axis t");
  expect_refusal("sigmill select --t 1 zc.tif -o o.tif", 1, "its axes are z, c, y, x");
  expect_refusal("sigmill stack --over q h.tif -o o.tif", 2, "files, pages, z, t");
  expect_refusal("sigmill convert --axes qyx h.npy -o o.tif", 2, "letters from tzcyx");
  expect_refusal("sigmill select --z 4 h.tif -o o.tif", 1, "there are only 3");
  expect_refusal("sigmill select --z 0 h.tif -o o.tif", 2, "start at 1");
  expect_refusal("sigmill select --z 3-2 h.tif -o o.tif", 2, "backwards");
  expect_refusal("sigmill select h.tif -o o.tif", 2, "nothing to select");
  expect_refusal("sigmill select --z 1 notes.wav -o o.wav", 1, "trim");
  expect_refusal("sigmill crop --box 0,0,2,1 h.tif -o o.tif", 1, "outside the image, which is 1 x 1");
  expect_refusal("sigmill crop --box -1,0,1,1 h.tif -o o.tif", 2, "out of range");
  expect_refusal("sigmill crop --box 0,0,1 h.tif -o o.tif", 2, "X,Y,W,H");
}

TEST_F(Geometry, StackProjectsAlongOneAxisAndNeverBlendsChannels) {
  EXPECT_EQ(result_of("stack --over z h.tif"), "(2, 2, 1, 1) 2 3 8 9");
  EXPECT_EQ(result_of("stack --over t --using mean h.tif"), "(3, 2, 1, 1) 3 4 5 6 7 8");
  EXPECT_EQ(result_of("stack --over pages h.tif"), "(2, 1, 1) 5 6");
  output_of("sigmill select --t 1 then gain --by 10 h.tif -o g.tif");
  EXPECT_EQ(result_of("stack h.tif g.tif"), "(2, 1, 1) 6 9");
  EXPECT_EQ(result_of("stack --over pages then stack --using mean h.tif g.tif"), "(2, 1, 1) 12.5 18");
  output_of("sigmill compare stack --over z then mono h.tif && sigmill compare stack h.tif g.tif");
  output_of("sigmill select --channel 1 h.tif -o one.tif");
  expect_refusal("sigmill stack h.tif one.tif -o o.tif", 1, "one.tif, page 1: frames must have the same channels");
}

TEST_F(Geometry, NormalizeTellsThatPagesGetTheirOwnGains) {
  write_values("p.npy", "(2, 1, 2)", {1, 2, 4, 8});
  EXPECT_EQ(result_of("normalize --axes zyx p.npy"), "(2, 1, 2) 0.5 1 0.5 1");
  EXPECT_EQ(result_of("normalize --per file --axes zyx p.npy"), "(2, 1, 2) 0.125 0.25 0.5 1");
  const std::string notices = notices_of("sigmill normalize --as pages p.npy -o o.tif");
  EXPECT_THAT(notices, HasSubstr("--per file"));
  EXPECT_EQ(std::ranges::count(notices, '\n'), 1);
  EXPECT_EQ(notices_of("sigmill normalize --per page --as pages p.npy -o o.tif"), "");
  output_of("sigmill compare normalize --per file --as pages p.npy");
}

TEST_F(Geometry, CropKeepsTheRectangleAcrossChunks) {
  write_counting("big.npy", "(900, 300)", 270'000);
  EXPECT_EQ(result_of("crop --box 298,108,2,2 big.npy"), "(2, 2) 32698 32699 32998 32999");
  output_of(
      "sigmill compare crop --box 3,100,200,777 big.npy && sigmill compare crop --box 5,7,11,13 then mono hills.png");
  output_of(
      "sigmill gaussian --sigma 9 big.npy -o soft.npy; sigmill crop --box 0,700,300,150 soft.npy -o a.npy;"
      "sigmill gaussian --sigma 9 then crop --box 0,700,300,150 big.npy -o b.npy; cmp a.npy b.npy");
}

TEST_F(Geometry, MonoIsTheMeanOrTheLuma) {
  write_values("stereo.npy", "(2, 2)", {1, 3, NAN, 0});
  EXPECT_THAT(result_of("mono --as signal stereo.npy"), ::testing::EndsWith(") 2 nan"));
  write_values("rgba.npy", "(1, 1, 4)", {1000, 100, 10, 7});
  EXPECT_EQ(result_of("mono --alpha rgba.npy"), "(1, 1, 2) 358.84 7");
  EXPECT_EQ(result_of("mono h.tif"), "(2, 3, 1, 1) 0.5 2.5 4.5 6.5 8.5 10.5");
  output_of("sigmill mono notes.wav -o m.wav; sigmill diff m.wav notes.wav");
}

TEST_F(Geometry, ConcatJoinsSignalsEndToEnd) {
  output_of("sigmill trim --length 1001 notes.wav -o a.wav; sigmill trim --start 1001 notes.wav -o b.flac");
  output_of("sigmill concat a.wav b.flac -o o.wav; sigmill diff o.wav notes.wav");
  EXPECT_EQ(result_of("concat then trim --start 999 --length 4 a.wav b.flac"),
            result_of("trim --start 999 --length 4 notes.wav"));
  folder.write("1.csv", "day,v\n2024-01-01,1\n2024-01-02,2\n");
  folder.write("2.csv", "day,v\n2024-01-03,6\n2024-01-04,4\n");
  EXPECT_EQ(output_of("sigmill concat then gain --by 2 1.csv 2.csv -o -"),
            "day,v\n2024-01-01,2\n2024-01-02,4\n2024-01-03,12\n2024-01-04,8\n");
  output_of(
      "sigmill convert a.wav -o a.npy; sigmill convert a.npy --rate 1234 -o slow.wav; sigmill select --channel 1,1 "
      "a.wav -o two.wav");
  expect_refusal("sigmill trim --start 1 then concat 1.csv 2.csv -o x.csv", 1, "part them from their times");
  expect_refusal("sigmill concat a.wav slow.wav -o x.wav", 1, "slow.wav is sampled at 1234 Hz");
  expect_refusal("sigmill concat a.wav two.wav -o x.wav", 1, "two.wav: inputs must be alike");
  expect_refusal("sigmill concat a.wav hills.png -o x.wav", 1, "hills.png");
  expect_refusal("sigmill concat hills.png a.wav -o x.tif", 1, "a.wav");
  expect_refusal("sigmill concat a.wav b.flac -o x.wav --shard 1/2", 2, "shards");
}

TEST_F(Geometry, ConcatStacksImagesOrJoinsThemAlongTheirAxis) {
  output_of("sigmill select --z 1-2 h.tif -o low.tif; sigmill select --z 3 h.tif -o high.tif");
  EXPECT_EQ(result_of("concat --over z low.tif high.tif"), "(2, 3, 2, 1, 1) 0 1 2 3 4 5 6 7 8 9 10 11");
  output_of("sigmill select --t 1 h.tif -o 1.tif; sigmill select --t 2 h.tif -o 2.tif");
  EXPECT_EQ(result_of("stack --over z then concat --over t 2.tif 1.tif"), "(2, 2, 1, 1) 8 9 2 3");
  EXPECT_EQ(result_of("concat --over t then select --t 3 --z 1 1.tif 1.tif 2.tif"), "(2, 1, 1) 6 7");
  output_of(
      "sigmill concat --over z 'sky-*.png' -o sky.tif; sigmill select --z 4 sky.tif -o 4.png; sigmill diff 4.png "
      "sky-4.png");
  expect_refusal("sigmill concat --over t low.tif h.tif -o o.tif", 1, "the other axes must be alike");
  expect_refusal("sigmill concat 1.tif 2.tif -o o.tif", 1, "--over z or --over t");
  expect_refusal("sigmill concat --over z sky-1.png hills.png -o o.tif", 1, "hills.png");
}

TEST_F(Geometry, SignedAndLabelImagesGiveWhatTheirFloatsDo) {
  const std::int16_t values[] = {-32768, 7, -1, 32767, 0, -300, 5, 5, -2, 9, 100, -7};
  const std::uint32_t labels[] = {4'294'967'295, 7, 1, 16'777'217, 0, 300, 5, 5, 2, 9, 100, 7};
  write_npy("i16.npy", "<i2", "(3, 4)", std::as_bytes(std::span(values)));
  write_npy("u32.npy", "<u4", "(3, 4)", std::as_bytes(std::span(labels)));
  for (const std::string type : {"i16", "u32"}) {
    output_of(
        fmt::format("sigmill convert {0}.npy -o in.tif; sigmill crop --box 0,0,4,3 in.tif -o back.npy; sigmill diff "
                    "back.npy {0}.npy;"
                    "sigmill convert in.tif --depth f64 -o floats.tif",
                    type));
    EXPECT_THAT(output_of("sigmill info back.npy"), HasSubstr(type));
    for (const std::string stages :
         {"median --size 3 --border zero", "despike --size 3 --min-deviation 1", "mean --size 2", "stack",
          "combine --with in.tif", "normalize --peak 1", "concat in.tif then stack --over z", "spectrum"}) {
      const std::string floats = stages.starts_with("concat") ? "convert" : stages;
      EXPECT_EQ(result_of(stages + " in.tif --precision double"), result_of(floats + " floats.tif")) << stages;
    }
    EXPECT_EQ(output_of("sigmill stats in.tif; sigmill peaks in.tif"),
              output_of("sigmill stats floats.tif; sigmill peaks floats.tif"));
  }
}

TEST_F(Geometry, FramesOfUnlikeTypesAreNotStackedApart) {
  const std::int16_t values[] = {1, 2};
  write_npy("signed.npy", "<i2", "(1, 2)", std::as_bytes(std::span(values)));
  write_npy("unsigned.npy", "<u2", "(1, 2)", std::as_bytes(std::span(values)));
  expect_refusal("sigmill stack unsigned.npy signed.npy -o o.tif", 1, "signed.npy: frames must be alike");
  expect_refusal("sigmill stack signed.npy unsigned.npy -o o.tif", 1, "unsigned.npy: frames must be alike");
}

TEST_F(Geometry, ConcatOfAFolderTakesTheKindThatTheOutputOrMostFilesHave) {
  output_of("mkdir in; cp sky-1.png sky-2.png notes.wav in");
  EXPECT_THAT(notices_of("sigmill concat in -o o.npy"), HasSubstr("skipped 1 file of another kind"));
  EXPECT_THAT(output_of("sigmill info --as pages o.npy"), HasSubstr("2 pages"));
  output_of("sigmill concat in -o o.wav; sigmill diff o.wav notes.wav");
}

TEST_F(Geometry, ABoxIsInThePictureAsItIsShown) {
  // A TIFF of 3 x 2 bytes.
  for (int orientation = 1; orientation <= 8; ++orientation) {
    std::string tiff("II*\0\x0e\0\0\0\1\2\3\4\5\6\7\0", 16);
    for (const auto& [tag, value] :
         {std::pair{256, 3}, {257, 2}, {258, 8}, {262, 1}, {273, 8}, {274, orientation}, {279, 6}}) {
      tiff += {char(tag & 255), char(tag >> 8), 3, 0, 1, 0, 0, 0, char(value), 0, 0, 0};
    }
    folder.write("turned.tif", tiff + std::string(4, '\0'));
    output_of("sigmill convert turned.tif -o upright.npy; sigmill compare crop --box 1,0,1,2 turned.tif");
    EXPECT_EQ(result_of("crop --box 1,0,1,2 turned.tif"), result_of("crop --box 1,0,1,2 upright.npy")) << orientation;
  }
}

TEST_F(Geometry, TrimOfAnEndlessPipeEnds) {
  // A WAV header that states no length, of 16-bit mono at 8 kHz.
  folder.write("head", std::string("RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0\1\0\1\0\x40\x1f\0\0\x80\x3e\0\0\2\0\x10\0"
                                   "data\xff\xff\xff\xff",
                                   44));
  for (const std::string stages : {"", "median --size 5 then", "combine --with <(cat head /dev/zero) then"}) {
    output_of("timeout 60 sigmill " + stages + " trim --start 2s --length 1s - -o o.wav < <(cat head /dev/zero)");
    EXPECT_THAT(output_of("sigmill info o.wav"), HasSubstr("8000 frames"));
  }
}

TEST_F(Geometry, TrimCropAndSelectSeek) {
  // Reading these holes would take minutes.
  const auto write_sparse = [&](const std::string& name, std::string_view shape) {
    write_npy(name, "|u1", shape, {});
    output_of("truncate -s +999999999999 " + name + " && printf '\\7' >>" + name);
  };
  write_sparse("long.npy", "(1000000000000,)");
  write_sparse("tall.npy", "(1000000000, 1000)");
  const auto last_of = [&](const std::string& stages) {
    return output_of("timeout 20 sigmill " + stages + " --format npy -o - | tail -c 1");
  };
  EXPECT_EQ(last_of("trim --start 999999999990 long.npy"), "\7");
  EXPECT_EQ(last_of("median --size 1 then crop --box 990,999999990,10,10 tall.npy"), "\7");
  write_sparse("deep.npy", "(100000, 10000, 1000)");
  EXPECT_EQ(last_of("select --z 100000 --axes zyx deep.npy"), "\7");
}

}  // namespace
}  // namespace sigmill::test
