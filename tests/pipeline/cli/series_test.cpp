// Series in text, as people save them.
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class SeriesCommand : public ShellTest {
 protected:
  std::string doubled(const std::string& text, const std::string& options = "") {
    folder.write("in.csv", text);
    return output_of("sigmill convolve --kernel 2 in.csv -o - " + options);
  }

  std::string described(const std::string& text) {
    folder.write("in.csv", text);
    return output_of("sigmill info in.csv");
  }

  void expect_refused(const std::string& text, const std::string& words) {
    folder.write("in.csv", text);
    expect_refusal("sigmill mean --size 3 in.csv -o out.csv", 1, words);
  }
};

TEST_F(SeriesCommand, KeepsItsDialectAndItsOtherCells) {
  const std::pair<std::string, std::string> cases[] = {
      {"time,v,note\n0.00,1.5,\"a, \"\"b\"\"\nc\"\n0.10,2,5\"\n",
       "time,v,note\n0.00,3,\"a, \"\"b\"\"\nc\"\n0.10,4,5\"\n"},
      {"\xEF\xBB\xBFTitle;\r\n\r\nDatum;Wert\r\n01.02.2024;1,25\r\n;\r\n02.02.2024;1.000,5",
       "\xEF\xBB\xBFTitle;\r\n\r\nDatum;Wert\r\n01.02.2024;2,5\r\n02.02.2024;2001\r\n"},
      {"# t v\n  0.0   4\n  0.5   1\n  1.0   7\n", "# t v\n  0.0   8\n  0.5   2\n  1.0   14\n"},
      {"index\t\xB0\r1\t4\r2\t3\r", "index\t\xB0\r1\t8\r2\t6\r"},
      {"v\n1,25\n7,5\n\n", "v\n2,5\n15\n"},
      {"a,b\n\"1,25\",7\n\"0,5\",3\n", "a,b\n\"2,5\",\"14\"\n\"1\",\"6\"\n"},
      {"5\n3\n", "10\n6\n"}};
  for (const auto& [input, output] : cases) EXPECT_EQ(doubled(input), output);
}

TEST_F(SeriesCommand, Utf16AndPipesComeBackAsTheyWent) {
  EXPECT_EQ(output_of("printf 'id\\t\\xc2\\xb5\\n1\\t4\\n2\\t3\\n' | iconv -f UTF-8 -t UTF-16 | "
                      "sigmill convolve --kernel 2 - -o - | iconv -f UTF-16 -t UTF-8"),
            "id\t\xC2\xB5\n1\t8\n2\t6\n");
}

TEST_F(SeriesCommand, OptionsPickColumnsAndFormats) {
  EXPECT_EQ(doubled("a,b,c\n1,2,3\n4,5,6\n", "--columns c,1"), "a,b,c\n2,2,6\n8,5,12\n");
  EXPECT_EQ(doubled("a;b\nx,y;0,25\nz;1\n", "--format tsv"), "a\tb\nx,y\t0.5\nz\t2\n");
  EXPECT_EQ(doubled("2020,2021\n1.5,2\n", "--header yes"), "2020,2021\n3,4\n");
  output_of("mkdir d && printf 'a,b\\n1,2\\n' > d/a.txt && cp sound.toml d && echo 'See page 3' > d/b.txt");
  output_of("sigmill convolve --kernel 2 d -o e/");
  EXPECT_EQ(listing("e").size(), 1U);
  EXPECT_EQ(read("e/a.txt"), "a,b\n2,4\n");
}

TEST_F(SeriesCommand, RowsRejoinInEveryMode) {
  folder.write("in.csv", "id,v\na,0\nb,5\nc,0\nd,-3\ne,1\nf,2\ng,4\n");
  const std::string line = "sigmill convolve --kernel 1,3,1 in.csv -o - --mode ";
  EXPECT_EQ(output_of(line + "same"), "id,v\na,5\nb,15\nc,2\nd,-8\ne,2\nf,11\ng,14\n");
  EXPECT_EQ(output_of(line + "valid"), "id,v\nb,15\nc,2\nd,-8\ne,2\nf,11\n");
  EXPECT_THAT(output_of(line + "full"), ::testing::EndsWith("g,11\n,14\n,4\n"));
}

TEST_F(SeriesCommand, TheRateComesFromEvenTimes) {
  EXPECT_THAT(described("time (ms),v\n0,1\n4,1\n8,1\n"), HasSubstr("250 Hz"));
  EXPECT_THAT(described("at,v\n2024-02-29T23:59:59.5Z,1\n2024-03-01T01:00:00+01:00,1\n"), HasSubstr("2 Hz"));
  EXPECT_THAT(described("time,v\n0,1\n1,1\n2,1\n4,1\n"), Not(HasSubstr("Hz")));
}

TEST_F(SeriesCommand, FaultsAndDoubtsNameTheirPlaceAndTheirOption) {
  expect_refused("time,v\n0,1\n\n1,oops\n2,3\n3,4\n", "line 4, column 2 (v): 'oops' is not a number");
  expect_refused("time,v\n0,oops\n1,1\n2,3\n3,4\n", "line 2, column 2");
  expect_refused("1,5\n7,25\n3,5\n", "--delimiter comma or --decimal comma");
  expect_refused("a\tb\n1,234\t5\n2,500\t6\n", "--decimal point or --decimal comma");
  expect_refused("a,b\n1,2\n3,4\n5,6,7\n", "line 4 has 3 cells");
}

TEST_F(SeriesCommand, AMissingOrHugeValueChangesOnlyItsOwnWindows) {
  output_of(R"(awk 'BEGIN { print "index,v"; for (i = 0; i < 70000; i++)
                   print i "," (i == 100 ? "NaN" : i == 50000 ? "1e20" : 1.5) }' > in.csv)");
  output_of("sigmill mean --size 31 --nan propagate in.csv -o out.csv");
  EXPECT_EQ(output_of(R"(awk -F, 'NR > 1 { near = ($1 - 100)^2 <= 225 || ($1 - 50000)^2 <= 225
                         same = $2 != "NaN" && ($2 - 1.5)^2 < 1e-24; right += near != same && $1 == NR - 2 }
                         END { print right }' out.csv)"),
            "70000\n");
}

TEST_F(SeriesCommand, ARowOfTotalsGetsANotice) {
  folder.write("sums.csv", "day,sales\nMon,1\nTue,2\nWed,3\nTotal,6\n");
  EXPECT_THAT(run("sigmill mean --size 3 sums.csv -o out.csv").err,
              ::testing::HasSubstr("line 5 looks like a row of totals"));
}

TEST_F(SeriesCommand, AFirstRowWithAStrayWordIsNotLostInSilence) {
  const auto notices = [&](const std::string& text, const std::string& options = "") {
    folder.write("in.csv", text);
    return run("sigmill stats in.csv " + options).err;
  };
  EXPECT_THAT(notices("1,#DIV/0!\n2,3.5\n7,4\n4,9\n"), HasSubstr("because of '#DIV/0!' in column 2"));
  EXPECT_THAT(notices("2024-01-21,a,ERR\n2024-01-22,b,3.5\n2024-01-23,c,4\n"), HasSubstr("'ERR' in column 3"));
  EXPECT_EQ(notices("1,b\n2,3.5\n7,4\n4,9\n", "--header yes"), "");
  EXPECT_EQ(notices("time,400,500\n0,3.5,1\n1,4,2\n2,9,3\n"), "");
}

TEST_F(SeriesCommand, AMarkdownFenceIsNoRowAndAFooterIsTold) {
  EXPECT_THAT(described("```csv\ntime,v\n0,5\n1,7\n2,6\n```\n"), HasSubstr("1 Hz, 1 channel, f64, 3 frames"));
  EXPECT_EQ(doubled("```\n5\n3\n```\n", "--format tsv"), "10\n6\n");
  folder.write("in.csv", "time,v\n0,5\n1,7\n2,6\n(3 rows)\n");
  EXPECT_THAT(run("sigmill stats in.csv").err, HasSubstr("line 5, the last, has only 1 of 2 cells"));
}

TEST_F(SeriesCommand, ColumnsWithoutAHeaderKeepTheirPlacesInAConvolution) {
  folder.write("in.txt", "4\n1\n8\n");
  EXPECT_EQ(output_of("sigmill convolve --kernel 1,2,1 in.txt -o -"), "9\n14\n17\n");
  EXPECT_EQ(output_of("sigmill spectrum in.txt | sed -n 1p"), "frequency\tvalue\n");
  output_of("sigmill compare convolve --kernel 1,2,1 then stats in.txt");
}

}  // namespace
}  // namespace sigmill::test
