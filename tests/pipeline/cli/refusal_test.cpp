// A refusal says what the file or the command really is, and what to do about it.
#include <nlohmann/json.hpp>

#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

using Refusals = ShellTest;

TEST_F(Refusals, ACutFileNamesSalvageWhichReadsItsStart) {
  output_of("sigmill convert notes.wav -o notes.flac && head -c 30000 notes.flac > cut.flac");
  expect_refusal("sigmill convert cut.flac -o o.wav", 1, "--salvage");
  const Outcome outcome = run("sigmill trim --start 100 --length 1000 cut.flac -o part.wav --salvage");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("leaves out the other"));
  output_of("sigmill trim --start 100 --length 1000 notes.wav -o true.wav && sigmill diff part.wav true.wav");
  EXPECT_THAT(run("sigmill convolve --kernel cut.flac notes.wav -o o.wav").err, Not(HasSubstr("--salvage")));
}

TEST_F(Refusals, ASalvagedArrayKeepsWholeStepsOfItsSlowestAxis) {
  const std::vector<std::byte> seven_pages_and_a_bit(7 * 20 + 3);
  write_npy("cut.npy", "|u1", "(4, 3, 4, 5)", seven_pages_and_a_bit);
  output_of("sigmill convert --axes tzyx --salvage cut.npy -o o.npy");
  EXPECT_THAT(read("o.npy"), HasSubstr("(2, 3, 4, 5)"));
}

TEST_F(Refusals, AnArchiveWithoutRecordsIsNoFault) {
  output_of("gzip < /dev/null > none.fq.gz");
  EXPECT_EQ(output_of("sigmill match -p ACGT none.fq.gz | wc -l"), "1\n");
  EXPECT_EQ(output_of("sigmill gc --size 10 none.fq.gz | wc -l"), "1\n");
}

TEST_F(Refusals, AScanCountsTheFormatsThatItCannotReadAndReportsWhy) {
  folder.write("in/b.gif", "GIF89a\1\1\1\1");
  for (const char* name : {"in/c.pdf", "in/d.pdf"}) folder.write(name, "%PDF-1.4\n");
  output_of("cp hills.png in/a.png");
  EXPECT_THAT(run("sigmill stats in --report r.json").err, HasSubstr("3 skipped (1 GIF, 2 PDF)"));
  const nlohmann::json inputs = nlohmann::json::parse(read("r.json"))["inputs"];
  EXPECT_FALSE(inputs[0].contains("reason"));
  EXPECT_THAT(inputs[1]["reason"].get<std::string>(), HasSubstr("a GIF image"));
  for (const char* line : {"sigmill stats in --dry-run", "sigmill info in"}) {
    EXPECT_THAT(run(line).err, HasSubstr("3 skipped (1 GIF, 2 PDF)"));
  }
  output_of("for shard in 1/2 2/2; do sigmill stats in -o all.tsv --shard $shard || exit; done");
  EXPECT_THAT(run("sigmill stats in -o all.tsv --merge-shards 2").err, HasSubstr("3 skipped (1 GIF, 2 PDF)"));
  expect_refusal("sigmill stats 'in/*.pdf'", 1, "among 2 files (2 PDF)");

  output_of("cp hills.png in/e.png");
  EXPECT_THAT(run("sigmill stack --over files in -o o.png --report r.json").err, HasSubstr("(1 GIF, 2 PDF)"));
  EXPECT_THAT(nlohmann::json::parse(read("r.json"))["dropped"][2]["reason"].get<std::string>(), HasSubstr("a PDF"));
}

TEST_F(Refusals, AStageThatTakesNoImageSaysSoBeforeTheFormatObjects) {
  expect_refusal("sigmill trim --length 5 hills.png -o o.tif", 2, "trim: this stage takes no image");
  expect_refusal("sigmill trim --length 5 then gain --by 2 hills.png -o o.jpg", 2, "trim takes no image");
  expect_refusal("sigmill crop --box 0,0,2,2 notes.wav -o o.wav", 2, "crop: this stage takes no signal");
  expect_refusal("sigmill trim --length 5 notes.wav -o o.bed", 2, "trim: a signal cannot be written as bed");
}

TEST_F(Refusals, OnlyANearMissGetsASuggestion) {
  for (const auto& [line, choices] : {std::pair("sigmill convert notes.wav -o o.pdf", "wav, aiff"),
                                      {"sigmill background --size 3 --using max hills.png -o o.png", "median"}}) {
    EXPECT_THAT(run(line).err, ::testing::AllOf(HasSubstr(choices), Not(HasSubstr("did you mean"))));
  }
  expect_refusal("sigmill convert notes.wav -o o.falc", 2, "did you mean 'flac'");
}

}  // namespace
}  // namespace sigmill::test
