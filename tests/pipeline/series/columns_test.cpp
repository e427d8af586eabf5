// Which columns are filtered, what counts as a value, and the notices for results that would mislead.
#include <fmt/format.h>

#include <random>

#include "series_fixture.h"
#include "tests/support/workbook_file.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using SeriesColumns = TypedSeries;

TEST_F(SeriesColumns, ALineThatFitsTheColumnsIsDataEvenAfterAHash) {
  EXPECT_EQ(cells("order,total\n#1,10\nA2,20\n# a note\n#3,90\nA4,40\n", "stats", "2,5"), "4,40");
}

TEST_F(SeriesColumns, TimestampsAndIndicesPassUntouched) {
  EXPECT_EQ(on("window_start,v\n1700000000000000001,1\n1700000060000000001,5\n", "gain --by 2").out,
            "window_start,v\n1700000000000000001,2\n1700000060000000001,10\n");
  EXPECT_EQ(cells(",date,v\n0,2024-01-01,1\n1,2024-01-02,2\n0,2024-01-01,4\n", "gain --by 2", "1,3"), "0,2 1,4 0,8");
  EXPECT_EQ(cells("index,v\n1,5\n2,3\n3,4\n", "gain --by 2 --columns index", "1,2"), "2,5 4,3 6,4");
}

TEST_F(SeriesColumns, AnOscilloscopesHeaderGivesTheRate) {
  const std::string text = "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1e-03,1e-04,\n0,1,5,\n1,3,5,\n2,7,9,\n";
  EXPECT_EQ(cells(text, "stats", "1"), "CH1 CH2");
  EXPECT_THAT(on(text, "mean --size 0.2ms --align trailing").out, HasSubstr("\n0,1,5,"));
  EXPECT_THAT(output_of("sigmill info in.csv"), HasSubstr("10000 Hz"));
}

TEST_F(SeriesColumns, NamesAreFoundAmongSeveralLinesOfHeader) {
  const std::string rows = "2024-01-01 00:00,0,1\n2024-01-01 00:10,1,5\n2024-01-01 00:20,2,2\n";
  EXPECT_EQ(cells("TOA5,station,CR1000\nTIMESTAMP,RECORD,AirT\nTS,RN,Deg C\n,,Smp\n" + rows, "stats", "1"), "AirT");
  EXPECT_EQ(cells("<DATE>,<ID>,<CLOSE>\n" + rows, "stats", "1"), "<CLOSE>");
  EXPECT_EQ(cells("When,Which,Values\ntime,index,temp\n" + rows, "stats", "1"), "temp");
}

TEST_F(SeriesColumns, ShortDecimalsAreRoundedAsAnyOthers) {
  std::mt19937_64 random(1);
  std::string text = "v\n";
  std::string expected = text;
  for (int row = 0; row < 3000; ++row) {
    std::string number = std::to_string(random() >> row % 64);
    number.insert(1 + random() % number.size(), ".").insert(0, row % 3 == 0 ? "-" : "");
    text += number + '\n';
    expected += fmt::format("{}\n", std::stod(number));
  }
  EXPECT_EQ(on(text, "convert").out, expected);
}

TEST_F(SeriesColumns, AKernelsIndexIsNoTap) {
  folder.write("kernel.csv", "tap,weight\n0,0.25\n1,0.5\n2,0.25\n");
  EXPECT_EQ(cells("v\n0\n4\n0\n", "convolve --mode same --kernel kernel.csv", "1"), "1 2 1");
}

TEST_F(SeriesColumns, NoColumnOfNumbersIsLeftOutInSilence) {
  EXPECT_EQ(cells("t x y\n0 0.1D+02 0\n1 0.3D+02 1\n2 0.2D+02 5\n", "stats", "1,5"), "x,20 y,2");
  EXPECT_THAT(on("v,price\n1,$5\n4,$7\n", "stats").err, HasSubstr("column 2 (price) is taken as text"));
  EXPECT_THAT(on("v,user_id\n1,17\n4,3\n2,8\n", "stats").err, HasSubstr("column 2 (user_id) is taken for an index"));
}

TEST_F(SeriesColumns, AUnitIsReadPastInANamedColumn) {
  EXPECT_EQ(cells("p,s,w\n$5,10%,3 kg\n-$7,30%,5 kg\n", "stats --columns p,s,w", "5"), "-1 20 4");
}

TEST_F(SeriesColumns, MissingAddsSpellings) {
  const std::string sentinel = "time,v\n0,3\n1,-9999\n2,5\n";
  EXPECT_THAT(on(sentinel, "stats").err, HasSubstr("--missing -9999"));
  expect_refused("time,v\n0,3\n1,-\n2,5\n", "stats", "--missing");
  EXPECT_EQ(cells(sentinel + "3,-\n4,-9999.0\n", "stats --missing -9999,-", "2,5,9"), "2,4,3");
}

TEST_F(SeriesColumns, AppendKeepsTheInputsValues) {
  EXPECT_EQ(on("t,a,note\n0,2.0,x\n1,4.0,y\n", "mean --size 2 --align trailing --append").out,
            "t,a,note,a_mean\n0,2.0,x,2\n1,4.0,y,3\n");
}

TEST_F(SeriesColumns, ALowpassFarFromZeroNamesBorder) {
  std::string text = "v\n";
  for (int row = 0; row < 200; ++row) text += std::to_string(1000 + row) + ".5\n";
  EXPECT_THAT(on(text, "lowpass --cutoff 0.1").err, HasSubstr("--border odd"));
  output_of(
      "sigmill lowpass --cutoff 0.1 --border odd in.csv -o out.csv && sigmill diff --tolerance 0.2 in.csv out.csv");
}

TEST_F(SeriesColumns, DespikeWithoutSpreadNamesMinDeviation) {
  const std::string text = "v\n20.1\n20.1\n20.1\n20.2\n20.1\n20.1\n20.1\n";
  EXPECT_THAT(on(text, "despike").err, HasSubstr("--min-deviation"));
  EXPECT_EQ(on(text, "despike --min-deviation 0.5").out, text);
}

TEST_F(SeriesColumns, TheMeanOfEqualValuesIsThatValue) {
  for (const std::string value : {"7\n", "0.1\n", "1013.3\n"}) {
    std::string text = "v\n";
    for (int row = 0; row < 12; ++row) text += value;
    EXPECT_EQ(on(text, "mean --size 5 --align trailing").out, text);
    EXPECT_EQ(on(text, "mean --size 7").out, text);
  }
}

TEST_F(SeriesColumns, CompressedTextIsReadByItsContent) {
  const std::string plain = output_of("sigmill mean --size 1h sensor.csv -o -");
  for (const std::string tool : {"gzip", "zstd", "xz", "bzip2"}) {
    EXPECT_EQ(output_of(tool + " -c sensor.csv | sigmill mean --size 1h - -o -"), plain) << tool;
  }
}

TEST_F(SeriesColumns, AWorkbookComesOutAsCsv) {
  const std::string rows = R"(<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>)"
                           R"(<row><c s="1"><v>45292</v></c><c><v>2</v></c></row>)"
                           R"(<row><c s="1"><v>45293</v></c><c><v>4</v></c></row>)"
                           R"(<row><c s="1"><v>45299</v></c><c><v>8</v></c></row>)";
  folder.write("book.xlsx", zipped(workbook_parts({{"Notes", ""}, {"Data", rows}})));
  output_of("sigmill mean --size 2d --align trailing --sheet Data book.xlsx -o out/");
  EXPECT_EQ(read("out/book.csv"), "date,value\n2024-01-01,2\n2024-01-02,3\n2024-01-08,8\n");
  folder.write("book.xlsx", zipped(workbook_parts({{"Notes", "<row><c><v>1</v></c></row>"}, {"Data", rows}})));
  expect_refusal("sigmill stats --columns value book.xlsx", 1, "--sheet picks another of 'Notes', 'Data'");
  expect_refusal("sigmill stats --sheet Sales book.xlsx", 1, "'Notes', 'Data'");
}

}  // namespace
}  // namespace sigmill::test
