#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

class MatchCommand : public ShellTest {
 protected:
  MatchCommand() { folder.write("s.fa", ">s1 about it\nACGACGTTCGTA\n"); }
};

// The expected lines of BED and GTF are those of seqkit 2.3.0.
TEST_F(MatchCommand, BedCountsFromZeroAndHasNoHeadAndNoFileColumn) {
  const std::string bed = "s1\t0\t4\tACGA\t0\t+\ns1\t3\t7\tACGA\t0\t+\ns1\t3\t7\tACGA\t0\t-\ns1\t7\t11\tACGA\t0\t-\n";
  EXPECT_EQ(output_of("sigmill match -p ACGA -m 1 --bed s.fa"), bed);
  EXPECT_EQ(output_of("sigmill match -p ACGA -m 1 s.fa -o hits.bed && cat hits.bed"), bed);
  EXPECT_EQ(output_of("sigmill match -p ACGA -m 1 --bed s.fa -o out/ && cat out/s.bed"), bed);
  EXPECT_EQ(output_of("cp s.fa t.fa && sigmill match -p ACGA -m 1 --bed s.fa t.fa"), bed + bed);
  EXPECT_EQ(output_of("sigmill match -p GGGG --bed s.fa"), "");
}

TEST_F(MatchCommand, GtfCountsFromOneAndQuotesThePatternsName) {
  EXPECT_EQ(output_of("sigmill match -p ACGA --gtf s.fa"),
            "s1\tSeqKit\tlocation\t1\t4\t0\t+\t.\tgene_id \"ACGA\"; \n"
            "s1\tSeqKit\tlocation\t8\t11\t0\t-\t.\tgene_id \"ACGA\"; \n");
  folder.write("p.fa", ">the \"first\"\tsite\nACGA\n");
  EXPECT_THAT(output_of("sigmill match -f p.fa -P --gtf s.fa"), ::testing::EndsWith("\"the 'first'\\tsite\"; \n"));
}

TEST_F(MatchCommand, OnlyHitsAreWrittenAsFeaturesAndInOneFormat) {
  expect_refusal("sigmill match -p ACGA --bed --gtf s.fa", 2, "choose one");
  expect_refusal("sigmill match -p ACGA --bed --format csv s.fa", 2, "choose one");
  expect_refusal("sigmill match -p ACGA --bed --count s.fa", 2, "--count");
  expect_refusal("sigmill match -p ACGA --count s.fa -o hits.gtf", 2, "cannot be written as gtf");
  expect_refusal("sigmill spectrum notes.wav -o spectrum.bed", 2, "cannot be written as bed");
}

TEST_F(MatchCommand, TheTextAlphabetTakesAnyText) {
  folder.write("note.txt", "Room 42, please.\nOr room 7!\n");
  EXPECT_EQ(output_of("sigmill match --alphabet text -i -p 'room [0-9]' --count note.txt"),
            "patternName\tcount\nroom [0-9]\t2\n");
}

TEST_F(MatchCommand, VerboseSaysWhichEngineRan) {
  EXPECT_THAT(run("sigmill match -v -p ACGA s.fa").err, ::testing::HasSubstr("ran bit-parallel scan at 9 places"));
  EXPECT_THAT(run("sigmill match -v -p ACGA --method fft s.fa").err, ::testing::HasSubstr("ran FFT at 9 places"));
  EXPECT_EQ(run("sigmill match -p ACGA s.fa").err, "");
}

TEST_F(MatchCommand, FaultyPatternsAreRefusedWithTheirPlace) {
  expect_refusal("sigmill match -p ACGE s.fa", 2, "position 4");
  expect_refusal("sigmill match -p 'AN{268435456}' s.fa", 2, "limit of 2^28");
}

}  // namespace
}  // namespace sigmill::test
