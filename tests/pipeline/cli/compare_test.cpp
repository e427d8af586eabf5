// sigmill compare: every stage passes against its reference, and a result that is wrong does not.
#include <fmt/format.h>

#include <cmath>

#include "pipeline/stages/stage.h"
#include "pipeline/verify/compare/difference.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class Compare : public ShellTest {
 protected:
  template <class T>
  void write_array(const std::string& name, const char* type, const char* shape, const std::vector<T>& values) const {
    write_npy(name, type, shape, std::as_bytes(std::span(values)));
  }

  /// Each line must pass, against the reference that `words` tell of.
  void expect_passes(const std::string& words, const std::vector<std::string>& lines) const {
    for (const std::string& line : lines) {
      EXPECT_THAT(output_of("sigmill compare " + line), AllOf(HasSubstr(words), HasSubstr("verdict      pass")))
          << line;
    }
  }

  /// Makes broken/sigmill, whose reference has one wrong byte, counted back from the end of its answer.
  void break_reference(std::size_t from_end, const char* octal) const {
    folder.write("broken/sigmill-reference",
                 fmt::format("#!/bin/sh\nsigmill-reference --serve >answer\nprintf '\\{}' | dd of=answer bs=1 "
                             "conv=notrunc status=none seek=$(($(wc -c <answer) - {}))\ncat answer\n",
                             octal, from_end));
    output_of("chmod +x broken/sigmill-reference && cp $(command -v sigmill) broken/");
  }
};

TEST_F(Compare, EveryStageThatDeclaresAReferenceHasOne) {
  const std::string known = "\n" + output_of("sigmill-reference --list");
  for (const Stage& stage : all_stages()) {
    if (stage.reference.empty()) continue;
    EXPECT_THAT(known, HasSubstr(fmt::format("\n{}\n", stage.name)));
  }
}

TEST_F(Compare, SigmillItselfLinksNeitherReference) {
  EXPECT_THAT(output_of("ldd $(command -v sigmill)"), AllOf(Not(HasSubstr("fftw")), Not(HasSubstr("opencv"))));
}

TEST_F(Compare, ImagesPassAgainstOpenCv) {
  write_array("deep.npy", "<f8", "(23, 31)", random_values<double>(23 * 31, 1));
  expect_passes("OpenCV ",
                {"mean --size 4x7 --border reflect --tolerance 1e-3 hills.png",
                 "median --size 7 --border mirror hills.png", "gaussian --sigma 2x5 --relative 1e-6 hills.png",
                 "gaussian --sigma 20 --method fft then gaussian --sigma 1 --size 4 --border zero deep.npy",
                 "convolve --kernel '1,2,0,1;3,-4,5,1' --mode full --border nearest deep.npy",
                 "convolve --kernel deep.npy --no-flip --normalize-kernel deep.npy"});
}

TEST_F(Compare, ColourIsWeightedByAlpha) {
  std::vector<std::uint8_t> pixels = random_values<std::uint8_t>(20 * 30 * 4, 2);
  for (std::size_t i = 3; i < pixels.size() / 2; i += 4) pixels[i] = 0;
  write_array("clear.npy", "|u1", "(20, 30, 4)", pixels);
  output_of("sigmill convert clear.npy -o clear.png");
  expect_passes("without weighting by alpha",
                {"mean --size 3 clear.png", "gaussian --sigma 1 clear.png", "convolve --kernel 1,2,1 clear.png",
                 "convolve --kernel '1,0;0,-1' clear.png"});
}

TEST_F(Compare, SignalsPassAgainstFftw) {
  write_array("short.npy", "<f8", "(3, 2)", std::vector<double>{1, 5, 2, 5, 4, 5});
  expect_passes(
      "FFTW 3.",
      {"mean --size 10ms --align trailing then gaussian --sigma 30 notes.wav",
       "convolve --kernel room.wav --precision double notes.wav", "convolve --kernel notes.wav --mode valid room.wav",
       "convolve --kernel 1,-1 --mode causal then mean --size 20 --as signal short.npy",
       "spectrum --as signal short.npy",
       "spectrum --decibels --window flattop --scale amplitude --size 1001 --overlap 0.3 notes.wav",
       "spectrum --window bartlett --detrend none --scale power - <notes.wav"});
}

TEST_F(Compare, WholeTransformsPassAgainstFftw) {
  write_array("odd.npy", "|u1", "(21, 13, 4)", random_values<std::uint8_t>(21 * 13 * 4, 5));
  write_array("prime.npy", "<f8", "(1009,)", random_values<double>(1009, 6));
  output_of("sigmill convert odd.npy -o odd.png");
  expect_passes("FFTW 3.", {"fft then fft --inverse notes.wav odd.png prime.npy", "fft --inverse prime.npy",
                            "spectrum hills.png odd.png"});
}

TEST_F(Compare, TheDefinitionServesWhereTheLibrariesDoNot) {
  std::vector<float> values = random_values<float>(40 * 50, 3);
  for (std::size_t i = 0; i < values.size(); i += 37) values[i] = NAN;
  values[500] = INFINITY;
  write_array("gaps.npy", "<f4", "(40, 50)", values);
  write_array("series.npy", "<f4", "(2000,)", values);
  write_array("deep.npy", "<u2", "(40, 50)", random_values<std::uint16_t>(40 * 50, 4));
  expect_passes("the definition",
                {"convert hills.png", "median --size 7 deep.npy",
                 "median --size 9x6 --shape disk --percentile 20 --border zero deep.npy",
                 "median --size 3 then median --size 4 --nan propagate gaps.npy series.npy",
                 "median --size 30 --align trailing --nan fill series.npy",
                 "mean --size 50 --align trailing series.npy", "gaussian --sigma 1 --nan fill gaps.npy series.npy",
                 "mean --size 4 then convolve --kernel 1,-2 gaps.npy series.npy"});
}

TEST_F(Compare, MatchesPassAgainstFftw) {
  folder.write("mixed.fa", ">a\nGAATTCNNRYacgu-GA\n>empty\n>b\nATTCGGA\n");
  folder.write("sites.fa", "; two enzymes\n>EcoRI\nGAA\nTTC\n>\nGCCN{5}GGC\n");
  expect_passes("FFTW 3.", {"match -f sites.fa -m 2 --exact-end 2 plasmid.fa", "match -p 'GAATTC,[^T]*R' -c mixed.fa",
                            "match -p ACG -m 1 --exact-start 1 --ambiguous-text any -P -M mixed.fa",
                            "match -p 'B?[RY]' --alphabet protein --count mixed.fa",
                            "match -p '[a-c]g' --alphabet text -i mixed.fa"});
}

TEST_F(Compare, OneWrongValueInAMillionIsFoundAndLocated) {
  write_array("big.npy", "|u1", "(1000, 1000)", std::vector<std::uint8_t>(1'000'000, 64));
  // The answer ends with its doubles. This byte turns the 64 at x 456, y 123 into 72.
  break_reference((1'000'000 - 123'456) * sizeof(double) - 6, "122");
  const Outcome outcome = run("broken/sigmill compare mean --size 3 big.npy --report report.json");
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("1000000 compared"), HasSubstr("8 at x 456, y 123: 64 against 72"),
                                 HasSubstr("verdict      FAIL")));
  EXPECT_THAT(read("report.json"), AllOf(HasSubstr(R"("version": 1)"), HasSubstr(R"("place": "x 456, y 123")"),
                                         HasSubstr(R"("largest": 8.0)"), Not(HasSubstr(R"("passed": true)"))));
}

TEST_F(Compare, AWrongHitIsFound) {
  // The last hit's mismatches are followed by the four numbers that describe an empty array.
  break_reference(5 * sizeof(std::int64_t), "001");
  const Outcome outcome = run("broken/sigmill compare match -p GAATTC plasmid.fa");
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.out, HasSubstr("column mismatches: 0 against 1"));
}

TEST_F(Compare, TheUsersToleranceReplacesTheStages) {
  EXPECT_EQ(run("sigmill compare gaussian --sigma 3 --relative 1e-12 notes.wav").status, 1);
  EXPECT_EQ(run("sigmill compare --tolerance 0 gaussian --sigma 3 hills.png").status, 1);
}

TEST_F(Compare, AJobIsCheckedStageByStageAndWritesNothing) {
  const std::vector<std::string> before = listing();
  EXPECT_THAT(output_of("sigmill compare run sound.toml"),
              AllOf(HasSubstr("notes.wav: declicked\n"), HasSubstr("3 passed, 0 failed")));
  EXPECT_EQ(listing(), before);
  EXPECT_THAT(output_of("sigmill compare match -p ACGT . --report -"), ::testing::StartsWith("{"));
}

TEST_F(Compare, MistakesGetOneClearError) {
  expect_refusal("sigmill compare", 2, "a stage is needed");
  expect_refusal("sigmill compare mean --size 3", 2, "there is no input");
  expect_refusal("sigmill compare mean --size 3 hills.png -o out.png", 2, "compare writes no output");
  expect_refusal("sigmill compare convert --report notes.wav room.wav", 2, "would replace a file");
  expect_refusal("sigmill compare match -p A hills.png", 1, "hills.png: match: it takes a sequence");
  expect_refusal("sigmill compare mean --size 3 hills.png --max-memory 2M", 1, "raise --max-memory");
  expect_refusal("sigmill compare mean --size 1500 hills.png --max-memory 100M", 1, "raise --max-memory");
  output_of("mkdir alone && cp $(command -v sigmill) alone/");
  expect_refusal("alone/sigmill compare convert hills.png", 1, "needs sigmill-reference");
}

TEST_F(Compare, TheEmptyBinsOfADrawnImageDoNotFailItsSpectrum) {
  std::vector<std::uint8_t> stripes(std::size_t{90} * 210);
  for (std::size_t i = 0; i < stripes.size(); ++i) stripes[i] = (i % 210 + i / 210) % 30 < 15 ? 255 : 0;
  write_array("stripes.npy", "|u1", "(90, 210)", stripes);
  expect_passes("logarithms are undone", {"spectrum stripes.npy", "spectrum --precision double stripes.npy"});
}

TEST_F(Compare, NeitherACountNorALoudChannelHidesAnError) {
  const auto relative = [](std::int64_t count, double quiet) {
    const Layout layout{.kind = Kind::table, .columns = {{"count", ColumnType::integer}, {"mean", ColumnType::real}}};
    DifferenceMeter meter(/*by_row=*/true);
    meter.begin(layout, layout);
    meter.add(DifferenceMeter::first,
              std::make_shared<const Chunk>(Table{{std::vector<std::int64_t>{9000, count}, std::vector{1e20, quiet}}}));
    meter.add(DifferenceMeter::second,
              std::make_shared<const Chunk>(Table{{std::vector<std::int64_t>{9000, 9000}, std::vector{1e20, 2.0}}}));
    return meter.result().relative;
  };
  EXPECT_EQ(relative(9000, 2), 0);
  EXPECT_EQ(relative(9000, 3), 0.5);
  EXPECT_EQ(relative(9001, 2), INFINITY);
}

}  // namespace
}  // namespace sigmill::test
