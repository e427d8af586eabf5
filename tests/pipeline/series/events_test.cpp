// The tables that `events` writes of a series, and those that `cut` reads.
#include "series_fixture.h"
#include "tests/support/workbook_file.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;
using EventTables = TypedSeries;

TEST_F(EventTables, HaveTheDateOfEachStartInEitherOrderOfRows) {
  const std::string rising = "date,v\n2024-01-01,0\n2024-01-02,5\n2024-01-03,6\n2024-01-04,0\n";
  EXPECT_EQ(on(rising, "events --above 1").out, "start\tend\tpeak\tdate\n86400\t259200\t6\t2024-01-02\n");
  EXPECT_EQ(cells(rising, "trim --start 2024-01-03 then events --above 1", "4"), "2024-01-03");
  EXPECT_EQ(cells("date,v\n2024-02-09,0\n2024-01-08,5\n2024-01-03,6\n2024-01-02,0\n", "events --above 1", "4"),
            "2024-01-03");
  folder.write("in.csv", rising);
  EXPECT_THAT(output_of("sigmill events --above 1 in.csv notes.wav"), HasSubstr("\t2024-01-02\tin.csv\n"));
}

TEST_F(EventTables, MayBeCompressedOrAWorkbook) {
  folder.write("at.csv", "start,end\n0.25,0.5\n");
  folder.write("at.xlsx", zipped(workbook_parts({{"Calls", "<row><c><v>0.25</v></c><c><v>0.5</v></c></row>"}})));
  output_of("gzip -k at.csv && sigmill trim --start 0.25s --end 0.5s notes.wav -o expected.wav");
  for (const std::string table : {"at.csv", "at.csv.gz", "at.xlsx", "- < at.csv"}) {
    output_of("sigmill cut notes.wav -o piece.wav --at " + table + " && cmp piece.wav expected.wav && rm piece.wav");
  }
  EXPECT_THAT(output_of("sigmill info at.xlsx"), StartsWith("at.xlsx: xlsx, signal"));
}

TEST_F(EventTables, TheOptionsOfADialectGetANoticeOnSound) {
  const std::string notices = run("sigmill events --above 1 --delimiter tab --decimal comma --header no notes.wav").err;
  for (const std::string option : {"--delimiter", "--decimal", "--header"})
    EXPECT_THAT(notices, HasSubstr(option + " is ignored"));
}

}  // namespace
}  // namespace sigmill::test
