// despike, background, sharpen and stack: by known values, by their references, and in their recipes.
#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

class Corrections : public ShellTest {
 protected:
  void write_floats(const std::string& name, const std::string& shape, const std::vector<float>& values) const {
    write_npy(name, "<f4", shape, std::as_bytes(std::span(values)));
  }

  /// Levels with ties and plateaus, a few spikes, and a few NaN.
  void write_untidy(const std::string& name, const std::string& shape, std::size_t count, unsigned seed = 1) const {
    std::vector<float> values = random_values<float>(count, seed);
    for (float& value : values) value = value > 0.99F ? NAN : value < -0.99F ? 500 : std::round(20 + 4 * value);
    write_floats(name, shape, values);
  }

  /// The samples that a line writes.
  std::vector<float> floats_of(const std::string& line) const {
    output_of("sigmill " + line + " --depth f32 -o result.npy");
    const std::string bytes = read("result.npy").substr(128);
    std::vector<float> values(bytes.size() / sizeof(float));
    std::memcpy(values.data(), bytes.data(), bytes.size());
    return values;
  }

  void expect_passes(const std::vector<std::string>& lines) const {
    for (const std::string& line : lines)
      EXPECT_THAT(output_of("sigmill compare " + line), HasSubstr("verdict      pass"));
  }
};

TEST_F(Corrections, EachEqualsItsReferenceAcrossChunks) {
  write_untidy("signal.npy", "(140001,)", 140001);
  write_untidy("image.npy", "(301, 250)", 301 * 250);
  write_untidy("rgba.npy", "(40, 30, 4)", 40 * 30 * 4);
  expect_passes({"despike signal.npy notes.wav", "despike --size 4x3 --threshold 1 --border zero image.npy rgba.npy",
                 "despike --size 3 hills.png", "sharpen --sigma 2x1 --amount 1.5 hills.png image.npy",
                 "background --size 9 signal.npy image.npy hills.png notes.wav",
                 "background --size 13 --using gaussian signal.npy hills.png",
                 "background --size 5 --divide signal.npy image.npy rgba.npy",
                 "background --using gaussian --sigma 3 --divide hills.png"});
  output_of("sigmill mean --size 9 hills.png -o flat.png; sigmill gain --by 0.1 hills.png -o dark.png");
  expect_passes(
      {"background --flat flat.png --dark dark.png --divide hills.png", "background --dark dark.png hills.png"});
}

TEST_F(Corrections, DespikeReplacesAndCountsOnlySpikes) {
  folder.write("log.csv", "t,v\n0,90\n1,2\n2,1\n3,2\n4,NA\n5,-70\n6,1\n7,3\n8,2\n");
  const Outcome outcome = run("sigmill despike log.csv -o -");
  EXPECT_EQ(outcome.out, "t,v\n0,2\n1,2\n2,1\n3,2\n4,NA\n5,2\n6,1\n7,3\n8,2\n");
  EXPECT_THAT(outcome.err, HasSubstr("despike: replaced 2 values"));
  write_npy("levels.npy", "|u1", "(9,)", std::as_bytes(std::span("\5\5\6\5\5\5\7\5\5", 9)));
  EXPECT_THAT(floats_of("despike levels.npy"), ::testing::ElementsAre(5, 5, 6, 5, 5, 5, 5, 5, 5));
  EXPECT_THAT(floats_of("despike --min-deviation 0 levels.npy"), ::testing::Each(5));
}

TEST_F(Corrections, ASubtractedBackgroundIsFloatWhereTheFormatAllows) {
  output_of("for o in a.tif a.png; do sigmill background --size 5 hills.png -o $o; done");
  output_of("for o in a.wav a.flac; do sigmill background --size 5 notes.wav -o $o; done");
  EXPECT_THAT(output_of("sigmill info a.tif a.png a.wav a.flac"),
              ::testing::ContainsRegex("f32.*\n.*u8.*\n.*f32.*\n.*i16"));
  EXPECT_EQ(floats_of("convert a.tif"), floats_of("background --size 5 hills.png"));
}

TEST_F(Corrections, AFlatFieldKeepsTheMeanLevelAndItsZerosBecomeNan) {
  write_floats("raw.npy", "(2, 2)", {7, 13, 5, 19});
  write_floats("flat.npy", "(2, 2)", {3, 5, 1, 7});
  write_floats("dark.npy", "(2, 2)", {1, 1, 1, 1});
  const std::string line = "background --flat flat.npy --dark dark.npy --divide ";
  EXPECT_THAT(floats_of(line + "raw.npy"), ::testing::ElementsAre(9, 9, ::testing::IsNan(), 9));
  EXPECT_THAT(run("sigmill " + line + "raw.npy -o a.tif").err, HasSubstr("is 0 at 1 sample"));
  expect_refusal("sigmill " + line + "hills.png -o b.tif", 1, "--flat is 2 x 2 pixels, and this image is 320 x 200");
  expect_refusal("sigmill background --dark room.wav notes.wav -o b.wav", 1, "frames");
  expect_refusal("seq 3 | sigmill background --dark '1;2;3;4' - -o b.csv", 1, "--dark");
  expect_refusal("seq 5 | sigmill background --dark '1;2;3;4' - -o b.csv", 1, "--dark");
  expect_refusal("sigmill background raw.npy -o b.tif", 2, "--size is needed");
  expect_refusal("sigmill background --size 3 --dark dark.npy raw.npy -o b.tif", 2, "then background");
}

TEST_F(Corrections, ATimeColumnIsNoChannelOfAFrameOrAKernel) {
  folder.write("raw.csv", "time,a,b\n0,5,50\n1,7,70\n2,9,90\n");
  folder.write("dark.csv", "time,level\n0,2\n1,1\n2,4\n");
  EXPECT_EQ(output_of("sigmill background --dark dark.csv raw.csv -o -"), "time,a,b\n0,3,48\n1,6,69\n2,5,86\n");
  EXPECT_EQ(output_of("sigmill convolve --kernel dark.csv --mode causal raw.csv -o -"),
            "time,a,b\n0,10,100\n1,19,190\n2,45,450\n");
  expect_passes({"background --dark dark.csv raw.csv", "convolve --kernel dark.csv raw.csv"});
}

TEST_F(Corrections, AKernelsRateMayComeFromRoundedTimes) {
  folder.write("taps.csv", "time,tap\n0,0.5\n0.0000227,0.25\n0.0000454,0.25\n");
  write_floats("click.npy", "(2,)", {1, 0});
  output_of("for rate in 44100 16000; do sigmill convert --rate $rate click.npy -o $rate.wav; done");
  EXPECT_THAT(floats_of("convolve --kernel taps.csv 44100.wav"), ::testing::ElementsAre(0.5, 0.25, 0.25, 0));
  expect_refusal("sigmill convolve --kernel taps.csv 16000.wav -o a.wav", 1, "and the input at 16000 Hz");
}

TEST_F(Corrections, AFramesNanMarksABadPixel) {
  using ::testing::IsNan;
  write_floats("raw.npy", "(2, 2)", {3, 5, 7, 9});
  write_floats("flat.npy", "(2, 2)", {2, NAN, 4, 5});
  write_floats("dark.npy", "(2, 2)", {1, 1, NAN, 1});
  EXPECT_THAT(floats_of("background --flat flat.npy --dark dark.npy --divide raw.npy"),
              ::testing::ElementsAre(5, IsNan(), IsNan(), 5));
  expect_passes({"background --flat flat.npy --dark dark.npy --divide raw.npy", "background --dark dark.npy raw.npy"});
  expect_refusal("sigmill find --template flat.npy raw.npy", 2, "value 2 is nan");
}

TEST_F(Corrections, AFrameAsTextMayBeWiderThanASeries) {
  write_floats("wide.npy", "(2, 1100)", std::vector<float>(2200, 5));
  output_of("for row in 1 2; do printf '3 %.0s' $(seq 1100); echo; done > dark.txt");
  EXPECT_THAT(floats_of("background --dark dark.txt wide.npy"), ::testing::Each(2));
}

TEST_F(Corrections, AnUnreadableFrameIsNamed) {
  expect_refusal("sigmill background --flat hills.png --dark gone.png hills.png -o a.tif", 2,
                 "--dark gone.png: cannot");
}

TEST_F(Corrections, SharpenFillsAGapOnlyIfAsked) {
  write_floats("gap.npy", "(3, 3)", {2, 2, 2, 2, NAN, 2, 2, 2, 2});
  EXPECT_THAT(floats_of("sharpen --nan fill gap.npy"), ::testing::Each(::testing::FloatNear(2, 1e-5F)));
  EXPECT_THAT(floats_of("sharpen gap.npy").at(4), ::testing::IsNan());
  expect_passes({"sharpen --nan fill gap.npy"});
}

TEST_F(Corrections, ANormalizedSignalOfIntegersKeepsItsDetail) {
  const std::vector<std::int16_t> levels = {100, -200, 400};
  write_npy("a.npy", "<i2", "(3,)", std::as_bytes(std::span(levels)));
  output_of("sigmill normalize --peak 0dB --rate 8000 a.npy -o a.wav");
  EXPECT_THAT(floats_of("convert a.wav"), ::testing::ElementsAre(0.25, -0.5, 1));
  output_of("sigmill normalize --peak 16384 --rate 8000 a.npy -o b.wav");
  EXPECT_THAT(floats_of("convert b.wav"), ::testing::ElementsAre(0.125, -0.25, 0.5));
}

TEST_F(Corrections, APictureNormalizedToAFractionIsNotBlack) {
  const std::vector<std::uint8_t> levels = {0, 25, 50, 100};
  write_npy("a.npy", "|u1", "(2, 2)", std::as_bytes(std::span(levels)));
  output_of("sigmill convert a.npy -o a.png && sigmill normalize --peak 0.8 --depth 8 a.png -o b.png");
  EXPECT_THAT(floats_of("convert b.png"), ::testing::ElementsAre(0, 51, 102, 204));
  write_npy("rgba.npy", "|u1", "(1, 1, 4)", std::as_bytes(std::span(levels)));
  expect_refusal("sigmill normalize --peak 0.8 --alpha rgba.npy -o c.png", 1, "give decibels");
}

TEST_F(Corrections, AStackOfFilesOrPagesEqualsItsReference) {
  for (unsigned frame = 0; frame < 20; ++frame)
    write_untidy(fmt::format("in/{}.npy", frame), "(301, 250)", 301 * 250, frame);
  write_untidy("pages.npy", "(5, 33, 20)", 5 * 33 * 20);
  folder.write("in/readme.txt", "no frame\n");
  expect_passes({"stack in", "median --size 3 then stack --using mean in/1.npy in/2.npy",
                 "stack --over pages --as pages pages.npy"});
  output_of("sigmill stack in -o free.npy; (ulimit -n 16; sigmill stack in -j 8 --max-memory 11M -o tight.npy)");
  EXPECT_TRUE(read("free.npy") == read("tight.npy"));
  EXPECT_EQ(output_of("sigmill stack in -o out/ --dry-run"), "20 files -> out/stack.npy\n");

  write_floats("a.npy", "(1, 3)", {1, NAN, NAN});
  write_floats("b.npy", "(1, 3)", {2, 5, NAN});
  EXPECT_THAT(floats_of("stack a.npy b.npy"), ::testing::ElementsAre(1.5, 5, ::testing::IsNan()));
  output_of("sigmill stack --over pages a.npy b.npy -o each/");
  EXPECT_EQ(output_of("ls each"), "a.npy\nb.npy\n");
}

TEST_F(Corrections, AStackOfManyTinyPagesNeedsLittleMemory) {
  std::vector<float> pages(20'001);
  std::iota(pages.begin(), pages.end(), 0.0F);
  write_floats("pages.npy", "(20001, 1, 1)", pages);
  EXPECT_THAT(floats_of("stack --over pages --as pages --max-memory 100M pages.npy"), ::testing::ElementsAre(10'000));
}

TEST_F(Corrections, AStackIsWholeOrRefused) {
  output_of("mkdir in; for n in a b c; do cp hills.png in/$n.png; done; head -c 5000 hills.png > cut.png");
  write_floats("small.npy", "(1, 3)", {1, 2, 3});
  expect_refusal("sigmill stack in small.npy -o s.tif", 1, "small.npy: frames must be alike");
  expect_refusal("sigmill stack in cut.png -o s.tif", 1, "error: cut.png: ");
  expect_refusal("sigmill stack in 'none*.png' -o s.tif", 1, "no file matches");
  expect_refusal("sigmill stack in -o in/b.png", 2, "also an input");
  expect_refusal("sigmill stack in -o s.tif --shard 1/2", 2, "cannot run in shards");
  folder.write("job.toml",
               "[[stage]]\nuse = 'convert'\noutput = 'each/'\n[[stage]]\nuse = 'stack'\noutput = 's.tif'\n");
  expect_refusal("sigmill run job.toml in", 2, "two jobs");
}

TEST_F(Corrections, TablesOfPagesSayWhichPage) {
  write_floats("pages.npy", "(2, 1, 5)", {1, 1, 1, 1, 1, 2, 2, 2, 2, 2});
  output_of("mkdir in; sigmill convert --as pages pages.npy -o in/b.tif; cp hills.png in/a.png");
  EXPECT_EQ(output_of("sigmill stats in/b.tif | awk '{ print $3, $NF }'"), "min page\n1 1\n2 2\n");
  EXPECT_EQ(output_of("sigmill stats in | awk '{ print $(NF - 1), $NF }' | uniq"),
            "page file\n1 in/a.png\n1 in/b.tif\n2 in/b.tif\n");
}

TEST_F(Corrections, PeaksOfASequencesSpectrumArePeriods) {
  output_of("(echo '>a'; printf 'AACCGGTT%.0s' $(seq 500)) > repeat.fa");
  EXPECT_EQ(output_of("sigmill spectrum --size 64 then peaks --top 1 repeat.fa | cut -f1"), "period\n8\n");
  expect_passes({"spectrum --size 64 then peaks --closest plasmid.fa"});
}

TEST_F(Corrections, TheRecipeForMicroscopeImagesCountsEverySpot) {
  output_of("sigmill run spots.toml");
  EXPECT_EQ(output_of("cut -d, -f2- out/spot-counts.csv"), "count,file\n12,cells-1.png\n7,cells-2.png\n");
}

TEST_F(Corrections, TheRecipeForFramesRemovesWhatMoves) {
  output_of("sigmill run stack.toml");
  EXPECT_LT(std::ranges::max(floats_of("convert out/sky.tif")), 200);
  EXPECT_EQ(std::ranges::max(floats_of("convert sky-1.png")), 255);
}

TEST_F(Corrections, TheRecipeForASensorLogLeavesASmoothDay) {
  EXPECT_THAT(run("sigmill run sensor.toml").err, HasSubstr("replaced 3 values"));
  EXPECT_THAT(read("out/sensor-smooth.csv"), StartsWith("time,temperature\n2024-06-01T00:00:00,"));
  const std::vector<float> values = floats_of("convert out/sensor-smooth.csv");
  ASSERT_EQ(values.size(), 288);
  for (std::size_t i = 0; i < values.size(); ++i)
    EXPECT_NEAR(values[i], 18 - 5 * std::cos(double(i) * M_PI / 144), 0.25) << i;
}

}  // namespace
}  // namespace sigmill::test
