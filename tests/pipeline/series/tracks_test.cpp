// bedGraph, the depths of samtools and the windows of gc: series along position, a record at a time.
#include "series_fixture.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using Tracks = TypedSeries;

constexpr const char* kCoverage =
    "track type=bedGraph\nchr1\t0\t10\t0\nchr1\t10\t12\t50\nchr1\t12\t100\t5\nchr2\t0\t4\t300\nchr2\t6\t8\t600\n";

TEST_F(Tracks, DepthsKeepTheirCoordinatesAndTheirRecordsApart) {
  const std::string depths = "chr1\t1\t0\nchr1\t2\t3\nchr1\t3\t0\nchr2\t1\t30\nchr2\t2\t30\nchr2\t3\t30\n";
  EXPECT_EQ(on(depths, "mean --size 3bp --format tsv").out,
            "chr1\t1\t1.5\nchr1\t2\t1\nchr1\t3\t1.5\nchr2\t1\t30\nchr2\t2\t30\nchr2\t3\t30\n");
  EXPECT_THAT(on(depths, "mean --size 3 --format tsv").out, HasSubstr("chr1\t3\t2\nchr2\t1\t30\n"));
}

TEST_F(Tracks, DepthsAtChosenSitesAreATrack) {
  const std::string depths = "chr1\t500\t2\nchr1\t720\t4\nchr1\t9000\t8\n";
  EXPECT_EQ(on(depths, "mean --size 1kb --format tsv").out, "chr1\t500\t3\nchr1\t720\t3\nchr1\t9000\t8\n");
}

TEST_F(Tracks, EachCoveredBaseCountsOnce) {
  EXPECT_EQ(cells(kCoverage, "mean --size 10bp", "2-4"), "0,10,0 10,12,12 12,100,5 0,4,360 6,8,450");
  EXPECT_EQ(cells(kCoverage, "median --size 10bp", "4"), "0 5 5 300 600");
  EXPECT_EQ(cells(kCoverage, "stats", "2,5,8,13"), "100,5.4,5,chr1 6,400,300,chr2");
}

TEST_F(Tracks, OverlapsAndDisorderAreNamed) {
  const std::string head = "track type=bedGraph\nchr1\t10\t20\t1\n";
  expect_refused(head + "chr1\t15\t30\t2\n", "mean --size 1kb", "line 3: its interval overlaps that of line 2");
  expect_refused(head + "chr1\t0\t5\t2\n", "mean --size 1kb", "sort -k1,1 -k2,2n");
}

TEST_F(Tracks, ARegionKeepsItsOwnBasesAlone) {
  EXPECT_EQ(on(kCoverage, "convert --region chr1:6-20 --format bedgraph").out,
            "chr1\t5\t10\t0\nchr1\t10\t12\t50\nchr1\t12\t20\t5\n");
  EXPECT_EQ(cells(kCoverage, "convert --region chr1:11-12", "1-4"), "chr1,10,12,50");
  EXPECT_EQ(cells(kCoverage, "stats --region chr1:11-14", "2,5,13"), "4,27.5,chr1");
  EXPECT_EQ(cells(kCoverage, "stats --region chr2", "2,5,13"), "6,400,chr2");
  const std::string depths = "chr1\t1\t0\nchr1\t2\t3\nchr1\t3\t5\nchr1\t4\t9\nchr2\t2\t30\n";
  EXPECT_EQ(on(depths, "mean --size 3bp --region chr1:2-3 --format tsv").out, "chr1\t2\t4\nchr1\t3\t4\n");
}

TEST_F(Tracks, ARegionsFaultsAreNamedByTheLinesOfTheFile) {
  expect_refused(kCoverage, "stats --region 1:1-5", "no record '1'; its first is 'chr1'");
  expect_refused(kCoverage, "stats --region chr2:5-6", "no row of that record lies there");
  expect_refused(std::string(kCoverage) + "chr3\t0\t1\t1\nchr2\t7\t9\t1\n", "stats --region chr2",
                 "line 8: its interval overlaps that of line 6");
  expect_refused("chrom,start,end,v\nc,0,5,1\nc,NA,9,2\n", "stats --region c:1-3",
                 "line 3: 'c,NA,9,2' has no position");
  EXPECT_THAT(on("time,v\n0,1\n1,2\n", "stats --region chr1").err, HasSubstr("--region is ignored"));
}

TEST_F(Tracks, EventsAreStretchesOfBases) {
  EXPECT_EQ(cells(kCoverage, "events --above 1", "1-4"), "10,100,50,chr1 0,4,300,chr2 6,8,600,chr2");
  EXPECT_EQ(cells(kCoverage, "events --above 1 --min-gap 3bp", "1-4"), "10,100,50,chr1 0,8,600,chr2");
  EXPECT_EQ(cells(kCoverage, "events --above 1 --min-length 4bp", "1-4"), "10,100,50,chr1 0,4,300,chr2");
  EXPECT_EQ(cells(kCoverage, "trim --start 12bp then events --above 1", "1-4"), "12,100,5,chr1");
  expect_refused(kCoverage, "events --above 1 --min-gap 3", "a track is measured in bases");
}

TEST_F(Tracks, AWindowOfRowsNamesTheFirstUnevenOne) {
  EXPECT_THAT(on(kCoverage, "gaussian --sigma 1").err, HasSubstr("line 4 breaks the even spacing of its positions"));
  EXPECT_EQ(on(kCoverage, "mean --size 10bp").err, "");
  EXPECT_EQ(on("chrom,start,end,v\nc,0,5,1\nc,5,10,2\nc,10,12,3\n", "gaussian --sigma 1").err, "");
}

TEST_F(Tracks, TheWindowsOfGcAreFilteredAsTheirFileIs) {
  output_of("cat genome-a.fa genome-b.fa > two.fa && sigmill gc --size 100 two.fa -o gc.tsv");
  for (const std::string stage : {"mean --size 1kb", "median --size 5"}) {
    output_of("sigmill gc --size 100 then " + stage + " two.fa -o chained.tsv");
    output_of("sigmill " + stage + " gc.tsv -o apart.tsv && sigmill diff --tolerance 1e-6 chained.tsv apart.tsv");
    EXPECT_EQ(output_of("cut -f 1-3 apart.tsv"), output_of("cut -f 1-3 gc.tsv"));
    EXPECT_NE(read("apart.tsv"), read("gc.tsv"));
  }
}

}  // namespace
}  // namespace sigmill::test
