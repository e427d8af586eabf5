// Times that descend, start again or lie unevenly, in any column and any spelling.
#include <fmt/format.h>

#include <array>

#include "series_fixture.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using SeriesTimes = TypedSeries;

constexpr const char* kNewestFirst = "date,close\n2024-01-03,30\n2024-01-02,20\n2024-01-01,10\n";
constexpr const char* kWeekend = "date,close\n2024-01-04,20\n2024-01-05,30\n2024-01-08,40\n2024-01-09,50\n";
constexpr const char* kTickers =
    "ticker,date,close\nA,2024-01-01,1\nA,2024-01-02,3\nB,2024-01-01,50\nB,2024-01-02,70\n";

TEST_F(SeriesTimes, DescendingRowsAreFilteredFromTheEarliest) {
  EXPECT_EQ(on(kNewestFirst, "mean --size 2 --align trailing").out,
            "date,close\n2024-01-03,25\n2024-01-02,15\n2024-01-01,10\n");
  EXPECT_THAT(on(kNewestFirst, "stats --trend --format jsonl").out, HasSubstr("\"tau\":1"));
}

TEST_F(SeriesTimes, ATimeThatStartsAgainNamesGroup) {
  EXPECT_THAT(on(kTickers, "mean --size 3").err, ::testing::ContainsRegex("line 4: the time starts again.*--group"));
  expect_refused(kTickers, "mean --size 3d", "--group");
  EXPECT_EQ(cells(kTickers, "mean --size 2 --align trailing --group ticker", "3"), "1 2 50 60");
  EXPECT_EQ(cells(kTickers, "stats --group ticker", "5,13"), "2,A 60,B");
}

TEST_F(SeriesTimes, ASizeInDaysIsASpanUnlessARateIsGiven) {
  EXPECT_EQ(cells(kWeekend, "mean --size 3d --align trailing", "2"), "20 25 40 45");
  EXPECT_EQ(cells(kWeekend, "median --size 1w --align trailing", "2"), "20 30 30 40");
  EXPECT_EQ(cells(kWeekend, "mean --size 2s --rate 1 --align trailing", "2"), "20 25 35 45");
}

TEST_F(SeriesTimes, AStageThatAssumesAnEvenRateNamesTheRowThatBreaksIt) {
  for (const char* line : {"spectrum --size 4", "mean --size 3", "gaussian --sigma 1"}) {
    EXPECT_THAT(on(kWeekend, line).err, ::testing::ContainsRegex("line 4 breaks.*resample")) << line;
  }
  EXPECT_EQ(on(kWeekend, "gain --by 2").err, "");
  expect_refused(kWeekend, "gaussian --sigma 1d", "line 4 breaks");
  expect_refused(kWeekend, "lowpass --cutoff 0.1Hz", "line 4 breaks");
}

TEST_F(SeriesTimes, TheTimeMayStandInAnyColumn) {
  EXPECT_EQ(cells("v,date\n2,2024-01-01\n4,2024-01-02\n8,2024-01-03\n", "mean --size 2d --align trailing", "1"),
            "2 3 6");
  EXPECT_EQ(cells("v,k\n2,0\n4,1\n8,9\n", "mean --size 2min --align trailing --time-column k --time-unit min", "1,2"),
            "2,0 3,1 8,9");
}

TEST_F(SeriesTimes, EverySpellingGivesTheSameInstants) {
  const std::array<std::string, 4> spellings[] = {
      {"time", "2024-03-13 00:00", "2024-03-13 06:00", "2024-03-13 18:00"},
      {"time", "13/03/2024 12:00 AM", "13/03/2024 6:00 AM", "13/03/2024 6:00 PM"},
      {"time", "2024-03-13T01:00:00+01:00", "2024-03-13T08:00:00+02:00", "2024-03-13T18:00:00Z"},
      {"time", "2024-03-13 01:00 CET", "2024-03-13 02:00 EDT", "2024-03-13 18:00 UTC"},
      {"time", "20240313T000000Z", "20240313T060000Z", "20240313T1800Z"},
      {"time", "Wed Mar 13 00:00:00 2024", "Wed Mar 13 06:00:00 2024", "Wed Mar 13 18:00:00 2024"},
      {"time", "13/Mar/2024:00:00:00 +0000", "13/Mar/2024:06:00:00 +0000", "13/Mar/2024:18:00:00 +0000"},
      {"time", "2024031300", "2024031306", "2024031318"},
      {"TIMESTAMP_START", "202403130000", "202403130600", "202403131800"},
      {"timestamp", "20240313000000", "20240313060000", "20240313180000"},
      {"time", "1710288000", "1710309600", "1710352800"},
      {"time", "1710288000000", "1710309600000", "1710352800000"},
      {"time", "1710288000000000", "1710309600000000", "1710352800000000"},
      {"time", "1710288000000000000", "1710309600000000000", "1710352800000000000"},
      {"date", "45364", "45364.25", "45364.75"}};
  for (const auto& [name, first, second, third] : spellings) {
    const std::string text = fmt::format("{},v\n{},2\n{},4\n{},8\n", name, first, second, third);
    EXPECT_EQ(cells(text, "mean --size 7h --align trailing", "2"), "2 3 8") << first;
    EXPECT_THAT(on(text, "resample --every 12h").out, ::testing::ContainsRegex("\n2024-03-13 12:00:00[+0:]*,8\n"));
  }
}

TEST_F(SeriesTimes, AYearThatIsNamedTakesItsMonthAndDay) {
  const std::string text = "year,month,day,v\n2024,1,31,2\n2024,2,1,4\n2024,2,9,8\n";
  expect_refused(text, "mean --size 2d", "--time-column");
  EXPECT_EQ(cells(text, "mean --size 2d --align trailing --time-column year", "2-4"), "1,31,2 2,1,3 2,9,8");
}

TEST_F(SeriesTimes, SecondsThatMayBeSerialDatesGetANotice) {
  const std::string text = "time,v\n45364,2\n45364.25,4\n45364.75,8\n";
  EXPECT_THAT(on(text, "mean --size 7h").err, HasSubstr("--time-unit excel"));
  EXPECT_EQ(cells(text, "mean --size 7h --align trailing --time-unit excel", "2"), "2 3 8");
}

TEST_F(SeriesTimes, LabelsThatShareEachTimeNameGroup) {
  const std::string rows = "date,id,v\n2024-01-01,a,1.5\n2024-01-01,b,9\n2024-01-02,a,3\n2024-01-02,b,7\n";
  EXPECT_THAT(on(rows, "mean --size 2d").err, HasSubstr("column 2 (id); if those are several series, give --group 2"));
  EXPECT_EQ(on(rows + "2024-01-02,b,8\n", "mean --size 2d").err, "");
  EXPECT_EQ(cells(rows, "mean --size 1h --group 2", "3"), "1.5 9 3 7");
}

TEST_F(SeriesTimes, RowsOfTwoInputsNeverPairUpFromOppositeEndsInSilence) {
  folder.write("rising.csv", "date,close\n2024-01-01,1\n2024-01-02,2\n2024-01-03,3\n");
  EXPECT_EQ(cells(kNewestFirst, "combine --with rising.csv", "2"), "33 22 11");
  EXPECT_THAT(on(kNewestFirst, "combine --with rising.csv").err, HasSubstr("from the earliest"));
  folder.write("plain.csv", "close\n3\n2\n1\n");
  expect_refused(kNewestFirst, "combine --with plain.csv", "from either end");
}

TEST_F(SeriesTimes, NanosecondsKeepTheirLastDigit) {
  EXPECT_EQ(
      cells("time,v\n1700000000000000000,2\n1700000000999999999,4\n1700000001999999999,8\n1700000009000000000,1\n",
            "mean --size 1s --align trailing", "2"),
      "2 3 8 1");
}

TEST_F(SeriesTimes, DatesThatCannotBeUsedAreNamed) {
  expect_refused("date,v\n2024-02-27,1\n2024-02-28,2\n2024-02-30,3\n", "mean --size 2d",
                 "line 4, column 1 (date): '2024-02-30'");
  expect_refused("date,v\nQ1 2024,1\nQ2 2024,2\n", "mean --size 2d", "column 1 (date) has 'Q1 2024'");
  const std::string doubtful = "date,v\n01/02/2024,2\n02/03/2024,4\n05/12/2024,8\n";
  expect_refused(doubtful, "mean --size 31d", "--date-order");
  EXPECT_EQ(cells(doubtful, "mean --size 31d --align trailing --date-order dmy", "2"), "2 3 8");
  EXPECT_EQ(cells(doubtful, "mean --size 31d --align trailing --date-order mdy", "2"), "2 4 8");
  expect_refused("t,v\n0,1\n5,2\n9,3\n8,4\n12,5\n15,6\n17,1\n", "median --size 2s", "line 5: its time is out of order");
}

TEST_F(SeriesTimes, LinesAreCountedThroughALongFileWhateverItsCellsHold) {
  for (const std::string& note : {std::string("x"), std::string("\"a\n7,7\n\""), std::string(70'000, 'x')}) {
    std::string text = "time,v,note\r\n";
    for (int row = 0; text.size() < 1'500'000; ++row) {
      text += fmt::format("{},1,{}\r\n{}", row, row > 20'000 ? note : "", row % 1000 == 5 ? "# a comment\r\n\r\n" : "");
    }
    expect_refused(text + "3,1,x", "mean --size 1h",
                   fmt::format("line {}: the time starts again", std::ranges::count(text, '\n') + 1));
  }
}

TEST_F(SeriesTimes, TablesGainTheDate) {
  EXPECT_THAT(on(kWeekend, "convert --format json").out, HasSubstr(R"("close":40,"date":"2024-01-08")"));
  EXPECT_EQ(cells("date,v\n2024-01-09,1\n2024-01-08,2\n2024-01-05,9\n2024-01-01,3\n", "peaks", "1,5"), "2,2024-01-05");
}

TEST_F(SeriesTimes, TrimTakesDatesAndStopwatchTimes) {
  EXPECT_EQ(cells(kWeekend, "trim --start 2024-01-05 --end 2024-01-09", "2"), "30 40");
  EXPECT_EQ(cells(kNewestFirst, "trim --start 2024-01-02", "2"), "30 20");
  EXPECT_EQ(cells("t,v\n0,1\n60,2\n120,3\n180,4\n", "trim --start 1:00 --end 3:00", "2"), "2 3");
  EXPECT_EQ(cells("v\n4\n4\n4\n4\n4\n", "trim --fade 2", "1"), "0 2 4 2 0");
}

TEST_F(SeriesTimes, ResampleLabelsEachBinByItsStart) {
  EXPECT_EQ(on(kWeekend, "resample --every 2d --using max").out,
            "date,close\n2024-01-04,30\n2024-01-06,\n2024-01-08,50\n");
  EXPECT_EQ(on(kTickers, "resample --every 1mo --group ticker").out,
            "ticker,date,close\nA,2024-01-01,2\nB,2024-01-01,60\n");
}

}  // namespace
}  // namespace sigmill::test
