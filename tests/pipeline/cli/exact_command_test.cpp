// sigmill multiply and sigmill power, as users type them.
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ExactCommand = ShellTest;

TEST_F(ExactCommand, TheResultHasTheOperandsForm) {
  const std::pair<std::string, std::string> cases[] = {
      {"multiply 1,2 1,3,2", "1,5,8,4"},
      {"power '1,1;1,0' 100",
       "573147844013817084101,354224848179261915075;354224848179261915075,218922995834555169026"},
      {"multiply -12 0x10", "-192"},
      {"multiply --hex -0x10 -1,17 --method fft", "0x10,-0x110"},
      {"multiply -q -3 '1,2;3,4'", "-3,-6;-9,-12"},
      {"multiply '1;2' 3", "3;6"},
      {"multiply '1, 2; 3, 4' '1;1' --method strassen", "3;7"},
      {"multiply 1,1 '1,2;3,4'", "4,6"},
      {"power 2 64", "18446744073709551616"},
      {"power 1,1 4", "1,4,6,4,1"},
      {"power 0 0", "1"}};
  for (const auto& [line, result] : cases) EXPECT_EQ(output_of("sigmill " + line), result + "\n") << line;
}

TEST_F(ExactCommand, FilesMayBeSavedInAnyCommonWay) {
  for (const std::string text : {"1,20\n3,4\n", "\xef\xbb\xbf\"1\",\"20\"\r\n\r\n3,4", "1\t20\t\r3\t4\r",
                                 " 1,\n 20;\n 3, 4;\n", "1,2\\\n0;3,4"}) {
    folder.write("m", text);
    EXPECT_EQ(output_of("sigmill power @m 1"), "1,20;3,4\n") << text;
  }
  output_of("sigmill power 7 30000 -o big && sigmill power 7 60000 --hex -o square");
  EXPECT_TRUE(output_of("sigmill multiply @big @- --hex < big") == read("square"));
}

TEST_F(ExactCommand, EachMistakeIsNamedWithItsPlace) {
  expect_refusal("sigmill multiply 12 3x4", 2, "the second operand, character 2: 'x'");
  expect_refusal("sigmill multiply 1.5 2", 2, "the first operand, character 2: '.'");
  expect_refusal("sigmill multiply 1,,2 2", 2, "character 3: a number is missing");
  expect_refusal("sigmill multiply 1,000,000 2", 2, "thousands");
  expect_refusal("sigmill multiply '1 2' 2", 2, "character 3: spaces");
  expect_refusal("sigmill multiply '1,2;3' 2", 2, "character 5: row 2 has 1 number, and row 1 has 2");
  expect_refusal("sigmill multiply '1,2;3,4' 1,2", 2, "a 2 x 2 matrix cannot multiply a 1 x 2 one");
  expect_refusal("sigmill power '1;2' 2", 2, "square");
  expect_refusal("sigmill power 2 -1", 2, "power 2 -1: the exponent is negative");
  expect_refusal("sigmill power 2 1,2", 2, "one whole number");
  expect_refusal("sigmill multiply 2 3 --method strassen", 2, "for matrices");
  expect_refusal("sigmill multiply 2", 2, "two operands");
  expect_refusal("sigmill multiply 2 3 --depth 8", 2, "no use for --depth");
  folder.write("m", "1,2\n3,−4\n");
  folder.write("european", "1;2\n3;4\n");
  expect_refusal("sigmill multiply @m 2 -o out", 1, "m: line 2, column 3: '−'");
  expect_refusal("sigmill multiply @european 2", 1, "both ';' and line breaks");
  expect_refusal("sigmill multiply m 2", 2, "write @m");
  expect_refusal("sigmill multiply @m 2 -o m", 2, "also an input");
  expect_refusal("sigmill multiply @gone 2", 1, "gone: cannot open it");
}

TEST_F(ExactCommand, AResultPastTheBudgetIsRefusedWithItsSize) {
  expect_refusal("sigmill power 10 1000000000000 -o out", 2, "about 1e+12 digits (386.7 GiB)");
  expect_refusal("sigmill power 1,1 10000000", 2, "digits");
  expect_refusal("sigmill power '1,1;1,0' 1000000000 --max-memory 100M", 2, "the limit is 100.0 MiB");
  expect_refusal("sigmill power 2 $(sigmill power 10 400)", 2, "over 1e+18 digits");
  expect_refusal("sigmill multiply 2 @/dev/zero --max-memory 10M", 1, "too large for the memory limit");
}

}  // namespace
}  // namespace sigmill::test
