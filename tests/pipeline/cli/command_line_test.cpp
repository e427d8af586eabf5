// The program as users meet it: chains of stages, inputs and outputs, help, and each kind of mistake.
#include <fmt/format.h>

#include "pipeline/stages/stage.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using CommandLine = ShellTest;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

TEST_F(CommandLine, AChainEqualsItsStagesRunOneByOneWithoutRounding) {
  output_of("sigmill gaussian --sigma 2 then median --size 3 hills.png -o chain.npy");
  output_of("sigmill gaussian --sigma 2 hills.png -o step.npy && sigmill median --size 3 step.npy -o steps.npy");
  EXPECT_TRUE(read("chain.npy") == read("steps.npy"));
}

TEST_F(CommandLine, ThreadsAndMemoryChangeNoByte) {
  const std::string line = "sigmill convolve --kernel room.wav then gaussian --sigma 40 then median --size 5 notes.wav";
  output_of(line + " -j 1 -o 1.wav && " + line + " -j 2 -o 2.wav && " + line + " -j 8 --max-memory 30M -o 8.wav");
  EXPECT_TRUE(read("1.wav") == read("2.wav"));
  EXPECT_TRUE(read("1.wav") == read("8.wav"));
}

TEST_F(CommandLine, RunOptionsGoAnywhereAndANegativeNumberIsAValue) {
  output_of(
      "sigmill -j2 -o a.npy convolve --kernel -1,1 notes.wav && sigmill convolve notes.wav --kernel=-1,1 -qo b.npy");
  EXPECT_TRUE(read("a.npy") == read("b.npy"));
  output_of("cp notes.wav ./-then && sigmill convolve --kernel -1,1 -o c.npy -- -then");
  EXPECT_TRUE(read("a.npy") == read("c.npy"));
}

TEST_F(CommandLine, ValuesAndNamesArriveAsTheyWereTyped) {
  for (const std::string text :
       {"[[AAGG]]", "[[]]", "[a,b]", "[]", "{}", "%%", "\"a\"", "`a`", "B\"(a)\"", "a\\tb", " a ", "a=b", "++"}) {
    SCOPED_TRACE(text);
    for (const char* option : {"--report ", "--report="}) {
      output_of(fmt::format("sigmill convert notes.wav -o a.wav {0}'{1}' && rm -- '{1}'", option, text));
    }
    output_of(fmt::format("cp notes.wav '{0}' && sigmill convert -q '{0}' -o a.wav && rm -- '{0}'", text));
  }
  for (const std::string option : {"-p", "-p ", "--pattern="}) {
    EXPECT_THAT(output_of("sigmill match plasmid.fa --print-job " + option + "'[[AAGG]]'"), HasSubstr("[[AAGG]]"));
  }
  expect_refusal("sigmill convert notes.wav -o b.wav --dither='{}'", 2, "{}");
  expect_refusal("sigmill convert --output= notes.wav room.wav", 2, "the value is empty");
  expect_refusal("sigmill gain --by '' notes.wav -o b.wav", 2, "--by");
}

TEST_F(CommandLine, ReadsAndWritesPipes) {
  output_of("cat hills.png | sigmill convert - --format tiff -o - | sigmill convert - -o piped.npy");
  output_of("sigmill convert hills.png -o plain.npy");
  EXPECT_TRUE(read("piped.npy") == read("plain.npy"));
  const Outcome cut = run("sigmill spectrum --size 30000 notes.wav | head -1");
  EXPECT_THAT(cut.out, StartsWith("frequency\t"));
  EXPECT_EQ(cut.err, "");
}

TEST_F(CommandLine, ATableGoesToStandardOutputInAnyFormat) {
  const std::string line = "sigmill match -P -p GCCATATAGGC plasmid.fa";
  EXPECT_EQ(output_of(line),
            "seqID\tpatternName\tpattern\tstrand\tstart\tend\tmatched\tmismatches\n"
            "plasmid\tGCCATATAGGC\tGCCATATAGGC\t+\t2501\t2511\tGCCATATAGGC\t0\n");
  EXPECT_EQ(output_of(line + " --count --format csv"), "patternName,count\nGCCATATAGGC,1\n");
  EXPECT_EQ(output_of(line + " plasmid.fa --count | tail -1"), "GCCATATAGGC\t1\tplasmid.fa\n");
}

TEST_F(CommandLine, AFolderKeepsItsLayoutAndSkipsWhatIsNoInput) {
  output_of("mkdir -p in/deep && cp hills.png plasmid.fa in/ && cp notes.wav in/deep/ && cp hills.png in/.hidden.png");
  const Outcome outcome = run("sigmill mean --size 3 in -o out/");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("2 done, 0 failed, 2 skipped"));
  EXPECT_EQ(output_of("cd out; find . -type f ! -name '.*' | sort"), "./deep/notes.wav\n./hills.png\n");
  EXPECT_EQ(output_of("sigmill convert 'in/**/*.wav' -o 't/{dir}/{index}-{stem}.flac'; ls t/deep"), "1-notes.flac\n");
}

TEST_F(CommandLine, OneBadInputDoesNotStopTheOthers) {
  output_of("head -c 9000 hills.png > cut.png");
  const Outcome outcome = run("sigmill -q median --size 3 cut.png hills.png -o out/");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, StartsWith("sigmill: error: cut.png: "));
  EXPECT_EQ(output_of("ls out"), "hills.png\n");
}

TEST_F(CommandLine, VerboseTellsTheMethodAndPrecisionChangesIt) {
  EXPECT_THAT(run("sigmill gaussian --sigma 9 --method fft notes.wav -v -o a.wav").err, HasSubstr("FFT"));
  EXPECT_THAT(run("sigmill gaussian --sigma 9 --precision double notes.wav -v -o a.wav").err, HasSubstr("double"));
  EXPECT_EQ(run("sigmill gaussian --sigma 9 notes.wav -o a.wav").err, "");
}

TEST_F(CommandLine, ABadInputGetsOneErrorAndLeavesNoOutput) {
  output_of("touch empty.wav; head -c 9000 hills.png > cut.png; head -c 9001 notes.wav > cut.wav");
  output_of("gzip -k plasmid.fa && head -c 900 plasmid.fa.gz > cut.fa.gz; echo old > kept.png");
  expect_refusal("sigmill mean --size 3 gone.wav -o out.wav", 1, "gone.wav: ");
  expect_refusal("sigmill mean --size 3 empty.wav -o out.wav", 1, "empty.wav: the file is empty");
  expect_refusal("sigmill mean --size 3 cut.png -o kept.png", 1, "cut short");
  expect_refusal("sigmill mean --size 3 cut.wav -o out.wav", 1, "cut short");
  expect_refusal("sigmill match -p ACGT cut.fa.gz -o out.tsv", 1, "cut short");
  expect_refusal("sigmill mean --size 3 plasmid.fa -o out.wav", 1, "this is a sequence");
  expect_refusal("sigmill match -p ACGT hills.png", 1, "this is an image");
  expect_refusal("sigmill mean --size 3 hills.png -o out.wav", 1, "an image cannot be written as wav");
  expect_refusal("sigmill mean --size 3 hills.png -o /dev/full --format png", 1, "No space left");
  EXPECT_EQ(read("kept.png"), "old\n");
}

TEST_F(CommandLine, AMistakeInTheLineGetsOneErrorAndStatus2) {
  expect_refusal("sigmill gausian --sigma 3 hills.png -o out.png", 2, "did you mean 'gaussian'");
  expect_refusal("sigmill gaussian --sigam 3 hills.png -o out.png", 2, "--sigma");
  expect_refusal("sigmill gaussian hills.png -o out.png", 2, "--sigma is needed");
  expect_refusal("sigmill gaussian hills.png -o out.png --sigma", 2, "--sigma needs a value");
  expect_refusal("sigmill gaussian --sigma wide hills.png -o out.png", 2, "wide");
  expect_refusal("sigmill gaussian --sigma 3 hills.png", 2, "-o FILE");
  expect_refusal("sigmill gaussian --sigma 3 -o out.png", 2, "no input");
  expect_refusal("sigmill gaussian --sigma 3 hills.png -o out.pgn", 2, "png");
  expect_refusal("sigmill gaussian --sigma 3 median --size 3 hills.png -o out.png", 2, "then median");
  expect_refusal("sigmill match -p ACGT then mean --size 3 plasmid.fa", 2, "match gives a table");
  expect_refusal("sigmill mean --size 3 hills.png -o ./hills.png", 2, "also an input");
  expect_refusal("sigmill mean --size 3 notes.wav room.wav -o out.wav", 2, "would both be written");
  expect_refusal("SIGMILL_SIMD=mmx sigmill info", 2, "SIGMILL_SIMD");
}

TEST_F(CommandLine, InfoDescribesFilesAndTheProgram) {
  EXPECT_THAT(output_of("sigmill info notes.wav"), HasSubstr("16000 Hz"));
  EXPECT_THAT(output_of("sigmill info plasmid.fa"), HasSubstr("1 record, 5000 symbols"));
  EXPECT_THAT(output_of("SIGMILL_SIMD=scalar sigmill info"), HasSubstr("SIMD level: scalar"));
  EXPECT_EQ(output_of("sigmill info --version"), output_of("sigmill --version"));
  expect_refusal("sigmill info notes.wav -o notes.txt", 2, "info takes no --output");
  output_of("mkdir other && head -c 100 /dev/zero >other/zeros");
  expect_refusal("sigmill info other", 1, "found no file that sigmill reads among 1 file");
  EXPECT_THAT(output_of("sigmill --version"), StartsWith("sigmill 0."));
}

TEST_F(CommandLine, HelpCoversEveryStageAndOption) {
  const std::string general = output_of("sigmill help");
  for (const Stage& stage : all_stages()) {
    const std::string name(stage.name);
    EXPECT_THAT(general, HasSubstr("  " + name + " "));
    const std::string help = output_of("sigmill " + name + " --help");
    for (const Option& option : stage.options) EXPECT_THAT(help, HasSubstr("--" + std::string(option.name)));
  }
  EXPECT_EQ(output_of("sigmill help median"), output_of("sigmill median -h"));
}

TEST_F(CommandLine, TheStageReferenceIsCurrent) {
  EXPECT_TRUE(output_of("sigmill help --format markdown") == read_file(source_folder() / "docs/reference/stages.md"))
      << "run ./dev docs";
}

TEST_F(CommandLine, AnInterruptLeavesNoFileBehind) {
  const Outcome outcome = run(
      "mkdir out; mkfifo slow; sigmill match -p A slow -o out/hits.tsv & exec 3>slow; "
      "(echo '>a'; yes CCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCA | head -200000) >&3; kill -TERM $!; wait $!");
  EXPECT_EQ(outcome.status, 130) << outcome;
  EXPECT_THAT(listing("out"), ElementsAre());
}

}  // namespace
}  // namespace sigmill::test
