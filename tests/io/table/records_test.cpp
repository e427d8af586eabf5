#include "io/table/records.h"

#include "tests/support/file_io.h"

namespace sigmill::test {
namespace {

using Records = std::vector<std::vector<std::string>>;

Records records_of(const std::string& text) {
  return with_input(text, Via::file, [](InputFile file) {
    Records records;
    for (RecordSplitter splitter{TextInput(std::move(file))}; splitter.next();) {
      records.emplace_back(splitter.cells().begin(), splitter.cells().end());
    }
    return records;
  });
}

TEST(Records, AreTheSameWhereverAReadEnds) {
  const std::string tail = "\"a\"\"b\",\"c\r\nd\"\r\n\r\n e ,\r\nf,\"\"";
  for (std::size_t shift = 0; shift <= tail.size() + 2; ++shift) {
    const std::string filler(kChunkBytes - 8 - shift, 'x');
    std::string text = "p,q\n1,";
    text.append(filler).append("\r\n").append(tail);
    EXPECT_TRUE(records_of(text) == (Records{{"p", "q"}, {"1", filler}, {"a\"b", "c\r\nd"}, {}, {"e", ""}, {"f", ""}}))
        << shift;
  }
}

TEST(Records, TheDelimiterIsTheOneOutsideQuotes) {
  EXPECT_EQ(records_of("\"a;b\",c\n\"d;e\",f\n"), (Records{{"a;b", "c"}, {"d;e", "f"}}));
  EXPECT_EQ(records_of("a,b\tc d\n"), (Records{{"a,b", "c d"}}));
  EXPECT_EQ(records_of("sep=:\n1:2,3\n"), (Records{{"1", "2,3"}}));
}

TEST(Records, ABrokenQuoteIsRefusedWithItsLine) {
  EXPECT_THAT(error_of([] { records_of("# note\n\"a\nb\",c\n\"d,e\n"); }), testing::HasSubstr("line 4: a quote"));
  EXPECT_THAT(error_of([] { records_of("a,b\n\"c\"d,e\n"); }), testing::HasSubstr("line 2: text follows"));
}

}  // namespace
}  // namespace sigmill::test
