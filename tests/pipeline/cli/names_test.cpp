// Names from inputs stay one cell of inert text in every table.
#include <algorithm>

#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

class AwkwardNames : public ShellTest {
 protected:
  std::string passed_through(const std::string& name, const std::string& text, const std::string& format) {
    folder.write(name, text);
    return output_of("sigmill convert " + name + " -o - --format " + format);
  }
};

TEST_F(AwkwardNames, OfRecordsAndPatternsAreSpelledSafelyInEveryFormat) {
  folder.write("in.fa", ">=$(ls)\xff\nAAC\n");
  folder.write("p.fa", ">-a \"b\",\t\x1b[m\nAAC\n");
  const auto hits = [&](const std::string& format) {
    return output_of("sigmill match -f p.fa in.fa --format " + format);
  };
  EXPECT_THAT(hits("tsv"), HasSubstr("\n=$(ls)\\xff\t-a \"b\",\\t\\x1b[m\tAAC\t"));
  EXPECT_THAT(hits("csv"), HasSubstr("\n'=$(ls)\\xff,\"'-a \"\"b\"\",\t\\x1b[m\",AAC,"));
  for (const char* format : {"json", "jsonl"}) {
    EXPECT_THAT(hits(format), HasSubstr(R"({"seqID":"=$(ls)\ufffd","patternName":"-a \"b\",\t\u001b[m",)"));
  }
  EXPECT_EQ(hits("bed"), "=$(ls)\\xff\t0\t3\t-a \"b\",\\t\\x1b[m\t0\t+\n");
  EXPECT_EQ(hits("gtf"), "=$(ls)\\xff\tSeqKit\tlocation\t1\t3\t0\t+\t.\tgene_id \"-a 'b',\\t\\x1b[m\"; \n");
}

TEST_F(AwkwardNames, OfColumnsStayOneCell) {
  const std::string text = "\"a\nb\tc\",\"d\x1b\"\n1,2\n3,4\n";
  EXPECT_EQ(passed_through("in.csv", text, "tsv"), "a\\nb\\tc\td\\x1b\n1\t2\n3\t4\n");
  EXPECT_THAT(passed_through("in.csv", text, "jsonl"), HasSubstr(R"("a\nb\tc":1,"d\u001b":2})"));
  EXPECT_EQ(passed_through("in.tsv", "\"a\"b,c\tv\nx\t1\ny\t2\n", "csv"), "\"\"\"a\"\"b,c\",v\nx,1\ny,2\n");
}

TEST_F(AwkwardNames, NoFormulaPassesThroughIntoACsv) {
  EXPECT_EQ(passed_through("in.tsv", "@id\t-v\n=1+1\t-1\n+cmd|x,y\t2\n", "csv"),
            "'@id,'-v\n'=1+1,-1\n\"'+cmd|x,y\",2\n");
  const std::string text = "\xEF\xBB\xBF=id,v\r\n\"=F(1,2)\",1\r\na;@b,2\r\n -F(1),3\r\n";
  EXPECT_EQ(passed_through("in.csv", text, "csv"), "\xEF\xBB\xBF'=id,v\r\n\"'=F(1,2)\",1\r\na;'@b,2\r\n '-F(1),3\r\n");
  EXPECT_EQ(std::ranges::count(run("sigmill convert in.csv -o out.csv").err, '\n'), 1);
  EXPECT_EQ(passed_through("in.csv", text, "txt"), text);
}

TEST_F(AwkwardNames, OrdinaryCellsStayAsTyped) {
  const std::string text = "note,level (dB)\n-5 dB,-1.5\n+44 20 7946,2\nme@home,3\n\"a,=b\",-4\n-,5\n";
  EXPECT_EQ(passed_through("in.csv", text, "csv"), text);
}

}  // namespace
}  // namespace sigmill::test
