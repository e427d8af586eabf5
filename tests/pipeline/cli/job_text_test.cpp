// --set, --print-job and the schema: the ways between a command line and a job file.
#include "pipeline/job/spec/job.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

class JobText : public ShellTest {
 protected:
  /// The line and the job that it prints must write the same files below made/, and print the same.
  void expect_round_trip(const std::string& line) const {
    SCOPED_TRACE(line);
    const std::vector<std::string> before = listing();
    const std::string job = output_of("sigmill --print-job " + line);
    EXPECT_EQ(listing(), before);
    folder.write("printed.toml", job);
    output_of("mkdir made && sigmill " + line + " >made/stdout && mv made direct");
    output_of("mkdir made && sigmill run printed.toml >made/stdout && diff -r -x '.*' made direct");
    EXPECT_NE(output_of("find made -type f -size +0"), "");
    EXPECT_EQ(output_of("sigmill run printed.toml --print-job && rm -r made direct"), job);
  }
};

TEST_F(JobText, SetChangesOptionsOutputsAndHowTheyAreWritten) {
  output_of(
      "sigmill run picture.toml --set median.size=3 --set gaussian.output=a.png --depth 8 --set gaussian.depth=16 && "
      "sigmill median --size 3 then gaussian --sigma 4 hills.png --depth 16 -o b.png && cmp a.png b.png");
}

TEST_F(JobText, SetReplacesAListAndTakesPathsFromTheCurrentFolder) {
  EXPECT_THAT(output_of("sigmill check sequence.toml --set match.pattern=AAAA --set match.pattern=CCCC"),
              HasSubstr("match --pattern AAAA --pattern CCCC ->"));
  EXPECT_THAT(output_of("mkdir sub && cp room.wav sub/k=1.wav && cd sub && "
                        "sigmill check ../sound.toml --set convolve.kernel=k=1.wav --set convolve.output=wet.wav"),
              HasSubstr("convolve --kernel k=1.wav -> wet.wav\n"));
}

TEST_F(JobText, SetFindsANameWithADot) {
  folder.write("job.toml", "[[stage]]\nname = 'v1.2'\nuse = 'mean'\noutput = 'x.png'\n");
  EXPECT_THAT(output_of("sigmill check job.toml --set v1.2.size=7"), HasSubstr("mean --size 7"));
}

TEST_F(JobText, AWrongSetIsRefusedWithTheNearestName) {
  for (const std::string command : {"run", "check", "compare run", "submit --tasks 2 run"}) {
    expect_refusal("sigmill " + command + " sound.toml --set declick.size=3", 2, "did you mean 'declicked'?");
  }
  expect_refusal("sigmill run picture.toml --set gaussian.sgima=3", 2, "did you mean 'sigma'?");
  expect_refusal("sigmill run picture.toml --set median.size=big", 2, "--set median.size=big: 'big' is not a size");
  expect_refusal("sigmill run picture.toml --set size=1.5", 2, "write STAGE.KEY=VALUE");
  expect_refusal("sigmill run picture.toml --set median.output=", 2, "the value is empty");
  expect_refusal("sigmill mean then mean hills.png -o x.png --set mean.size=3", 2, "2 stages are called 'mean'");
}

TEST_F(JobText, SetAndPrintJobBelongToTheLinesOfJobs) {
  expect_refusal("sigmill info hills.png --print-job", 2, "--print-job is for stages and job files");
  expect_refusal("sigmill --set a.b=c diff hills.png hills.png", 2, "--set is for stages and job files");
  folder.write("job.toml", "print-job = true\n");
  expect_refusal("sigmill check job.toml", 2, "unknown key 'print-job'");
  EXPECT_THAT(output_of("sigmill help"), ::testing::AllOf(HasSubstr("--set "), HasSubstr("--print-job ")));
}

TEST_F(JobText, ALineIsPrintedAsOneWouldWriteIt) {
  const std::string line = "median --size 5x3 then gaussian --sigma 1.5 hills.png -j 2 --depth 16 --print-job";
  const std::string job =
      "input = [\"hills.png\"]\nthreads = 2\ndepth = 16\n\n[[stage]]\nuse = \"median\"\nsize = \"5x3\"\n\n"
      "[[stage]]\nuse = \"gaussian\"\nsigma = 1.5\n";
  EXPECT_EQ(output_of("sigmill " + line + " -o out/"), job + "output = \"out/\"\n");
  EXPECT_EQ(output_of("sigmill compare " + line), job);
}

TEST_F(JobText, EveryStagesExampleSurvivesPrinting) {
  output_of("mkdir album && sigmill convert notes.wav --depth 16 -o album/a.flac");
  for (const Stage& stage : all_stages()) {
    // The example's options, on a sample of the right kind.
    const std::string example(stage.example);
    const std::size_t output = example.rfind(" -o ");
    const std::size_t input = example.rfind(' ', std::min(output, example.size()) - 1);
    std::string line = example.substr(0, input);
    if (const std::size_t kernel = line.find("hall.wav"); kernel != std::string::npos) line.replace(kernel, 4, "room");
    const std::string named = example.substr(input, output - input);
    const bool picture = named.ends_with(".png") || named.find(".tif") != std::string::npos;
    line += picture ? " hills.png" : named.find(".fa") != std::string::npos ? " plasmid.fa" : " album/a.flac";
    if (output != std::string::npos) line += " -o made/" + example.substr(output + 4);
    expect_round_trip(line);
  }
}

TEST_F(JobText, OddNamesAndValuesSurvivePrinting) {
  const std::string odd = R"($'-a "b" \\ \'c\' #\t\r\n\x7f\x01 é漢😀 [x]')";
  output_of("cp -- hills.png " + odd + ".png");
  expect_round_trip("convolve --kernel '1,2;3,4e-1' --no-flip --border reflect101 -o made/" + odd + ".png -- " + odd +
                    ".png");
  expect_round_trip("median --size 05 --percentile 33.333333333333336 --max-memory 1e9 'h*.png' -o 'made/{stem}.tif'");
  expect_round_trip("match -p '[AG]AATT' -p 'GCCN{5}GGC' -m 1 --bed plasmid.fa");
}

TEST_F(JobText, AJobFileElsewhereIsPrintedWithItsBranchesAndOverrides) {
  output_of("mkdir '{a}*' && sed 's,out/,../made/,' sound.toml >'{a}*/job.toml' && cp *.wav '{a}*'");
  expect_round_trip("run '{a}*/job.toml' --set declicked.size=5 --set convolve.depth=24");
}

TEST_F(JobText, WhatAJobFileCannotSayIsRefused) {
  expect_refusal(R"(sigmill mean --size 3 $'caf\xe9.png' -o x.png --print-job)", 2, "'caf\\xe9.png' is not UTF-8");
  expect_refusal(R"(sigmill mean --size 3 a.png -o $'\xed\xa0\x80.png' --print-job)", 2, "is not UTF-8");
  output_of("mkdir '[a]' && sed 's/hills/*/' picture.toml >'[a]/picture.toml'");
  expect_refusal("sigmill run '[a]/picture.toml' --print-job", 2, "print the job from within that folder");
  folder.write("sub/job.toml", "files-from = 'list'\n[[stage]]\nuse = 'fft'\n");
  expect_refusal("sigmill run sub/job.toml --print-job", 2, "the names in sub/list are relative to 'sub'");
}

TEST_F(JobText, TheSchemaIsCurrent) {
  EXPECT_TRUE(output_of("sigmill help --format schema") == read_file(source_folder() / "docs/job.schema.json"))
      << "run ./dev docs";
}

}  // namespace
}  // namespace sigmill::test
