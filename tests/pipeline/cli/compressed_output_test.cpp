#include "tests/support/naive_match.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

class CompressedOutput : public ShellTest {
 protected:
  CompressedOutput() {
    std::mt19937_64 engine(1);
    folder.write("a.fa", ">a\n" + random_text(engine, 200'000, "ACGT") + "\n");
    folder.write("b.fa", ">b\nGAATTC\n");
  }
};

TEST_F(CompressedOutput, EachEndingGivesThePlainTextInTheSameBytesOnAnyThreads) {
  const std::string plain = output_of("sigmill match -p A a.fa");
  ASSERT_GT(plain.size(), std::size_t{2} << 20);
  for (const std::string pair : {"gz gzip", "bgz gzip", "zst zstd", "xz xz", "bz2 bzip2"}) {
    const std::string start = "set -- " + pair + "; sigmill match -p A a.fa ";
    EXPECT_TRUE(output_of(start + "-j 1 -o one.tsv.$1 && $2 -dc < one.tsv.$1") == plain) << pair;
    EXPECT_EQ(run(start + "-j 3 --format tsv.$1 | cmp - one.tsv.$1").status, 0) << pair;
    EXPECT_EQ(output_of("set -- " + pair + "; sigmill match -p CC --bed b.fa -o no.bed.$1 && " +
                        "$2 -t < no.bed.$1 && $2 -dc < no.bed.$1"),
              "");
  }
}

TEST_F(CompressedOutput, ALevelMakesItSmaller) {
  output_of("sigmill match -p AC a.fa -o quick.tsv.gz && sigmill match -p AC a.fa --compression 9 -o small.tsv.gz");
  EXPECT_LT(read("small.tsv.gz").size(), read("quick.tsv.gz").size());
  EXPECT_TRUE(output_of("zcat small.tsv.gz") == output_of("zcat quick.tsv.gz"));
}

TEST_F(CompressedOutput, SeriesFoldersAndTemplatesAreCompressedToo) {
  const std::string series = "t,v\n1,2\n2,4\n3,6\n";
  folder.write("s.csv", series);
  EXPECT_EQ(output_of("sigmill convert s.csv -o t.csv.gz && zcat t.csv.gz"), series);
  EXPECT_EQ(output_of("sigmill convert s.csv -o out/ --format csv.xz && xzcat out/s.csv.xz"), series);
  EXPECT_EQ(output_of("sigmill convert s.csv -o 'o/{stem}.{ext}.gz' && zcat o/s.csv.gz"), series);
}

TEST_F(CompressedOutput, ASharedTableIsResumedAndMerged) {
  const std::string search = "sigmill match -p GAATTC a.fa b.fa ";
  const std::string plain = output_of(search);
  EXPECT_EQ(output_of(search + "-o all.tsv.gz && zcat all.tsv.gz"), plain);
  output_of(search + "-o all.tsv.gz --resume --report again.json");
  EXPECT_EQ(output_of("zcat all.tsv.gz"), plain);
  EXPECT_EQ(output_of("for i in 1 2; do " + search + "-o parts.tsv.zst --shard $i/2; done; " + search +
                      "-o parts.tsv.zst --merge-shards 2 && zstd -dc parts.tsv.zst"),
            plain);
}

TEST_F(CompressedOutput, WhatIsNoTextOrHasNoSuchLevelIsRefused) {
  expect_refusal("sigmill convert notes.wav -o notes.wav.gz", 2, "only text is compressed");
  expect_refusal("sigmill match -p A b.fa -o hits.gz", 2, "names no format before .gz");
  expect_refusal("sigmill match -p A b.fa -o hits.tsv.xz --compression 10", 2, "levels from 1 to 9");
}

}  // namespace
}  // namespace sigmill::test
