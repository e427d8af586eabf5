// combine, and the graphs that job files make with it.
#include "tests/support/array_shell.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

class Combine : public ArrayShellTest {
 protected:
  Combine() {
    write_values("a.npy", "(4,)", {1, -2, NAN, 8});
    write_values("b.npy", "(4,)", {4, 0, 1, NAN});
  }
};

TEST_F(Combine, FollowsNumPy) {
  const std::pair<std::string, std::string> results[] = {{"add", "9 -2 nan nan"},      {"subtract", "-7 -2 nan nan"},
                                                         {"multiply", "8 -0 nan nan"}, {"divide", "0.125 -inf nan nan"},
                                                         {"min", "1 -2 nan nan"},      {"max", "8 0 nan nan"},
                                                         {"mask", "1 nan nan nan"}};
  for (const auto& [operation, values] : results) {
    EXPECT_EQ(result_of("combine --with b.npy --weight 2 --using " + operation + " a.npy"), "(4,) " + values);
    output_of("sigmill compare combine --with b.npy --weight 2 --using " + operation + " a.npy");
  }
  EXPECT_EQ(result_of("combine --with -1.5 --using max a.npy"), "(4,) 1 -1.5 nan 8");
  EXPECT_EQ(result_of("combine --with input --using multiply a.npy"), "(4,) 1 4 nan 64");
  EXPECT_EQ(result_of("gain --by 3 then combine --with input --using subtract a.npy"), "(4,) 2 -4 nan 16");
}

TEST_F(Combine, IntegersAreMaskedWithZeroAndSubtractedAsFloats) {
  const std::uint8_t pixels[] = {10, 20, 30, 0};
  write_npy("i.npy", "|u1", "(2, 2)", std::as_bytes(std::span(pixels)));
  write_values("m.npy", "(2, 2)", {1e-300, 0, 5, 1});
  EXPECT_EQ(result_of("combine --with m.npy --using mask i.npy"), "(2, 2) 10 0 30 0");
  EXPECT_EQ(result_of("combine --with 1 then combine --with m.npy --using mask i.npy"), "(2, 2) 11 nan 31 1");
  output_of("sigmill combine --with 25 --using subtract i.npy -o o.tif");
  EXPECT_EQ(result_of("convert o.tif"), "(2, 2) -15 -5 5 -25");
}

TEST_F(Combine, OneChannelOrPlaneServesAllAndAlphaIsLeftAlone) {
  write_counting("rgba.npy", "(1, 2, 4)", 8);
  write_values("plane.npy", "(1, 2)", {100, 200});
  EXPECT_EQ(result_of("combine --with plane.npy --alpha rgba.npy"), "(1, 2, 4) 100 101 102 3 204 205 206 7");
  EXPECT_EQ(result_of("combine --with rgba.npy plane.npy"), "(1, 2, 4) 100 101 102 103 204 205 206 207");
  write_counting("stack.npy", "(3, 1, 2)", 6);
  EXPECT_EQ(result_of("stack --over z then combine --with input --using subtract --axes zyx stack.npy"),
            "(3, 1, 2) 2 2 0 0 -2 -2");
  output_of(
      "sigmill compare combine --with plane.npy then gain --by 2 then combine --with input then combine --with 3 "
      "--axes zyx stack.npy");
  output_of("sigmill convert --axes cyx stack.npy -o c.tif");
  expect_refusal("sigmill combine --with rgba.npy c.tif -o o.tif", 1, "the channels of one are pages");
  EXPECT_EQ(result_of("combine --with plane.npy --axes zyx stack.npy"), "(3, 1, 2) 100 201 102 203 104 205");
  EXPECT_EQ(result_of("combine --with plane.npy then stack --using mean --axes zyx stack.npy stack.npy"),
            "(1, 2) 102 203");
}

TEST_F(Combine, TheShorterSoundIsPaddedWithSilence) {
  output_of(
      "sigmill trim --length 1000 notes.wav -o start.wav; sigmill trim --start 1000 then trim --start -1000 notes.wav "
      "-o rest.wav");
  output_of("sigmill combine --with rest.wav start.wav -o o.wav; sigmill diff o.wav notes.wav");
  output_of("cat start.wav | sigmill combine --with - rest.wav -o o.wav; sigmill diff o.wav notes.wav");
}

TEST_F(Combine, WhatDoesNotGoTogetherIsRefused) {
  output_of(
      "sigmill crop --box 0,0,9,9 sky-1.png -o small.png; sigmill convert b.npy --rate 1234 -o slow.wav; head -c 9000 "
      "notes.wav >cut.wav");
  expect_refusal("sigmill combine --with small.png sky-1.png -o o.png", 1, "the second is 9 x 9");
  folder.write("log.csv", "time,v\n0,1\n1,2\n2,3\n3,4\n");
  expect_refusal("sigmill combine --with slow.wav log.csv -o o.csv", 1, "the second at 1234 Hz");
  expect_refusal("sigmill combine --with sky-1.png notes.wav -o o.wav", 1, "the second is an image");
  expect_refusal("sigmill combine --with cut.wav notes.wav -o o.wav", 1, "--with cut.wav: ");
  expect_refusal("sigmill combine --with gone.wav notes.wav -o o.wav", 2, "no such file");
  expect_refusal("sigmill combine --with room.wav notes.wav -o room.wav", 2, "also an input");
  expect_refusal("sigmill combine --with - notes.wav room.wav -o out/", 2, "more than once");
  folder.write("1.csv", "v\n1\n2\n");
  folder.write("2.csv", "v\n1\n2\n3\n");
  expect_refusal("sigmill combine --with 2.csv 1.csv -o o.csv", 1, "trim one of them");
  expect_refusal("sigmill concat then combine --with 2.csv 1.csv 1.csv -o o.csv", 1, "ends before the other");
}

TEST_F(Combine, AJobFileJoinsItsBranches) {
  write_values("in.npy", "(3, 1, 1)", {1, 5, 30});
  folder.write("sub/job.toml",
               "axes = 'zyx'\n"
               "[[stage]]\nuse = 'stack'\nover = 'z'\nname = 'typical'\n"
               "[[stage]]\nuse = 'combine'\nfrom = 'input'\nwith = 'typical'\nusing = 'subtract'\nname = 'rest'\n"
               "[[stage]]\nuse = 'combine'\nwith = 'two.npy'\nusing = 'multiply'\n"
               "[[stage]]\nuse = 'select'\nz = [3, '1-2']\n");
  write_values("sub/two.npy", "(1, 1)", {2});
  EXPECT_EQ(result_of("run sub/job.toml in.npy"), "(3, 1, 1) 50 -8 0");
  output_of("sigmill run sub/job.toml --print-job >printed.toml");
  EXPECT_EQ(result_of("run printed.toml in.npy"), "(3, 1, 1) 50 -8 0");
  EXPECT_EQ(result_of("run printed.toml in.npy --set rest.weight=2"), "(3, 1, 1) 40 -18 -10");
}

TEST_F(Combine, ACycleInAJobFileIsNamed) {
  const auto job = [&](const std::string& first) {
    folder.write("j.toml",
                 "output = 'o.wav'\n[[stage]]\nname = 'a'\n" + first + "\n[[stage]]\nuse = 'mono'\nname = 'b'\n");
    return "sigmill run j.toml notes.wav";
  };
  expect_refusal(job("use = 'combine'\nwith = 'b'"), 2, "j.toml:2:1: a: --with: the stages form a cycle, a <- b <- a");
  expect_refusal(job("use = 'combine'\nwith = 'a'"), 2, "cycle, a <- a");
  expect_refusal(job("use = 'mono'\nfrom = 'b'"), 2, "j.toml:5:8: from: the stages form a cycle");
}

TEST_F(Combine, AChangedSecondFileIsNotResumed) {
  const std::string line = "sigmill combine --with x.wav notes.wav room.wav -o out/ --resume";
  output_of("cp room.wav x.wav; " + line);
  EXPECT_THAT(notices_of(line), HasSubstr("2 done before"));
  EXPECT_THAT(notices_of("cp notes.wav x.wav; " + line), HasSubstr("has changed"));
}

}  // namespace
}  // namespace sigmill::test
