#include "io/workbook/workbook.h"

#include "tests/support/file_io.h"
#include "tests/support/workbook_file.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

std::string csv_of(const std::string& bytes, const std::string& sheet = "", std::string* notices = nullptr) {
  return with_input(bytes, Via::file, [&](InputFile file) {
    if (!is_workbook(file)) return std::string("no workbook");
    const auto notify = [&](const std::string& text) { notices != nullptr ? void(*notices += text) : void(); };
    return std::string(sheet_as_csv(file, sheet, notify).peek(1 << 20));
  });
}

std::string csv_of_rows(const std::string& rows, const std::string& properties = "") {
  return csv_of(zipped(workbook_parts({{"One", rows}}, properties)));
}

TEST(Workbook, GivesEveryTypeOfCellAsText) {
  EXPECT_EQ(
      csv_of_rows(R"(<row><c t="s"><v>1</v></c><c t="s"><v>2</v></c><c t="inlineStr"><is><t>5"</t></is></c>)"
                  R"(<c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c><c><f>A1</f><v>3.6360000000000001</v></c></row>)"),
      "value,\"a,b\",\"5\"\"\",TRUE,#N/A,3.636\n");
}

TEST(Workbook, FormatsTellDatesFromNumbers) {
  const std::string rows = R"(<row><c s="1"><v>45292</v></c><c s="2"><v>45292.041666666664</v></c>)"
                           R"(<c s="3"><v>0.5</v></c><c s="4"><v>45292</v></c><c s="1"><v>59</v></c></row>)";
  EXPECT_EQ(csv_of_rows(rows), "2024-01-01,2024-01-01 01:00:00,12:00:00,45292,1900-02-28\n");
  EXPECT_THAT(csv_of_rows(rows, R"(date1904="1")"), ::testing::StartsWith("2028-01-02,"));
}

TEST(Workbook, RowsKeepTheirNumbersAndGetOneWidth) {
  EXPECT_EQ(
      csv_of_rows(R"(<row r="2"><c r="B2"><v>1</v></c><c r="Z2" s="1"/></row><row r="4"><c r="D4"><v>2</v></c></row>)"),
      "\n1,,\n\n,,2\n");
}

TEST(Workbook, ASheetGoesByNameOrNumber) {
  const std::string bytes =
      zipped(workbook_parts({{"Notes", "<row><c><v>1</v></c></row>"}, {"Data", "<row><c><v>2</v></c></row>"}}));
  std::string notices;
  EXPECT_EQ(csv_of(bytes, "data", &notices) + csv_of(bytes, "2", &notices) + notices, "2\n2\n");
  EXPECT_EQ(csv_of(bytes, "", &notices), "1\n");
  EXPECT_THAT(notices, HasSubstr("--sheet picks another of 'Notes', 'Data'"));
  EXPECT_THAT(error_of([&] { csv_of(bytes, "Sales"); }), HasSubstr("no sheet 'Sales'"));
}

TEST(Workbook, ThousandsOfSheetsAreNoBurden) {
  std::vector<std::pair<std::string, std::string>> sheets(2000, {"Day", "<row><c><v>1</v></c></row>"});
  sheets.back().second = R"(<row><c t="s"><v>0</v></c><c s="1"><v>45292</v></c></row>)";
  EXPECT_EQ(csv_of(zipped(workbook_parts(sheets)), "2000"), "date,2024-01-01\n");
}

TEST(Workbook, DamageAndExcessAreNamed) {
  const ZipParts parts = workbook_parts({{"One", "<row><c><v>17</v></c></row>"}});
  const auto refusal = [](const std::string& bytes) { return error_of([&] { csv_of(bytes); }); };
  EXPECT_THAT(refusal(zipped(parts, 3'000'000'000)), HasSubstr("past the limit of 1.0 GiB"));
  std::string bytes = zipped(parts);
  EXPECT_THAT(refusal(bytes.substr(0, bytes.size() - 30)), HasSubstr("cut short"));
  EXPECT_THAT(refusal(bytes.replace(bytes.find(">17<"), 3, ">18")), HasSubstr("checksum"));
  bytes = zipped(parts, 1000);
  EXPECT_THAT(refusal(bytes.replace(bytes.find(">17<"), 3, ">18")), HasSubstr("shorter than"));
  ZipParts entities = parts;
  entities["xl/worksheets/sheet1.xml"] = "<!DOCTYPE a [<!ENTITY b 'c'>]><worksheet/>";
  EXPECT_THAT(refusal(zipped(entities)), HasSubstr("document type"));
  EXPECT_THAT(error_of([] { csv_of_rows(R"(<row><c t="s"><v>9</v></c></row>)"); }), HasSubstr("row 1"));
  EXPECT_THAT(error_of([] { csv_of_rows(R"(<row><c r="ZZZ1"><v>9</v></c></row>)"); }), HasSubstr("16384 columns"));
  EXPECT_EQ(csv_of(zipped({{"word/document.xml", "<a/>"}})), "no workbook");
}

}  // namespace
}  // namespace sigmill::test
