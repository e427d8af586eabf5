#include <fmt/format.h>

#include "records.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

std::string with_line_break(std::string_view text, std::string_view line_break) {
  std::string result;
  for (const char byte : text) result += byte == '\n' ? line_break : std::string_view(&byte, 1);
  return result;
}

/// Expects the same records with each kind of line break, and with the end of a chunk at each byte.
void expect_however_cut(std::string_view text, const Records& expected) {
  for (const std::string_view line_break : {"\n", "\r\n", "\r"}) {
    EXPECT_EQ(parsed(with_line_break(text, line_break)), expected);
  }
  const std::string once = with_line_break(text, "\r\n");
  Records twice = expected;
  twice.insert(twice.end(), expected.begin(), expected.end());
  for (std::size_t shift = 0; shift <= once.size(); ++shift) {
    const std::string comment = "\n;" + std::string(kChunkBytes - once.size() - shift - 3, ' ') + "\n";
    EXPECT_EQ(parsed((once + comment).append(once)), twice) << shift;
  }
}

TEST(SequenceReader, UntidyFilesGiveTheCleanResult) {
  const Records clean = {{"a", "ACGTacgtNN"}, {"b", "GG-T*"}};
  for_each_simd_level([&] {
    for (const std::string_view text : {
             ">a first\nACGTac\ngtNN\n>b\nGG-T*\n",
             ">a\tfirst\r\nACGTac\r\ngtNN\r\n>b\r\nGG-T*\r\n\x1A",
             ">a first\rACGTac\rgtNN\r>b\rGG-T*",
             "\xEF\xBB\xBF>a\nACGTacgtNN\n\xEF\xBB\xBF>b\nGG-T*",
             "\n; about > it\n\n>a\n;more\nACGTac\n\n \ngtNN ; end\n> b\nGG-T*\n\n",
             ">a\n        1 ACGTa\u00A0cgtNN   10\n//\n>b\nGG-T*",
             ">a\nACGTacgtNN>b\nGG-T*",
         }) {
      EXPECT_EQ(parsed(text), clean) << text;
    }
  });
}

TEST(SequenceReader, ReadsUtf16OfBothByteOrders) {
  std::string little = "\xFF\xFE";
  std::string big = "\xFE\xFF";
  for (const char byte : std::string_view(">a\r\nACGT\r\n")) {
    little += {byte, '\0'};
    big += {'\0', byte};
  }
  EXPECT_EQ(parsed(little), (Records{{"a", "ACGT"}}));
  EXPECT_EQ(parsed(big), (Records{{"a", "ACGT"}}));
}

TEST(SequenceReader, KeepsEmptyRecords) {
  EXPECT_EQ(parsed(">a\n>b\nAC\n>\nG\n>d"), (Records{{"a", ""}, {"b", "AC"}, {"", "G"}, {"d", ""}}));
}

TEST(SequenceReader, LinesOfEveryWidthGiveTheSameSymbols) {
  const std::string bases = random_bases(300, 1);
  std::string text;
  Records expected;
  for (std::size_t width = 1; width <= 200; ++width) {
    expected.emplace_back(std::to_string(width), bases);
    text += ">" + std::to_string(width) + "\n";
    for (std::size_t i = 0; i < bases.size(); i += width) text += bases.substr(i, width) + (width % 3 ? "\n" : "\r\n");
  }
  for_each_simd_level([&] { EXPECT_EQ(parsed(text), expected); });
}

TEST(SequenceReader, ALineAmongOthersOfOneWidthMayDifferAnywhere) {
  std::string text;
  Records expected;
  for (const std::size_t width : {32, 33, 60, 64, 70}) {
    const std::string line = random_bases(width, 2);
    for (std::size_t at = 0; at <= width; ++at) {
      for (const char odd : {' ', '\n', '-', 'N'}) {
        const std::string before = line.substr(0, at);
        const std::string after = line.substr(std::min(at + 1, width));
        const std::string kept = odd > ' ' ? std::string(1, odd) : "";
        text += fmt::format(">r\n{0}\n{0}\n{1}{2}{3}\n{0}\n", line, before, odd, after);
        expected.emplace_back("r", fmt::format("{0}{0}{1}{2}{3}{0}", line, before, kept, after));
      }
    }
  }
  for_each_simd_level([&] { EXPECT_EQ(parsed(text), expected); });
}

TEST(SequenceReader, AChunkMayEndAtAnyByteOfARecord) {
  const std::string tail = "\r\n>empty\n>  name and more\r\n;note\nAC 1\nGT\n";
  const std::string bases = random_bases(kChunkBytes, 2);
  for (std::size_t shift = 0; shift <= tail.size() + 1; ++shift) {
    const std::string first = bases.substr(3 + shift);
    EXPECT_TRUE(parsed((">a\n" + first).append(tail)) == (Records{{"a", first}, {"empty", ""}, {"name", "ACGT"}}))
        << shift;
  }
}

TEST(SequenceReader, LinesMaySpanBlocksButNamesMayNot) {
  const std::string line = random_bases(2 * kChunkBytes + 5, 3);
  EXPECT_TRUE(parsed(">a " + line + "\n" + line) == (Records{{"a", line}}));
  EXPECT_THAT(error_of([&] { parsed(">a\nAC\n>" + line); }), HasSubstr("line 3: the name is longer"));
}

TEST(SequenceReader, BareTextIsNamedAfterItsFile) {
  EXPECT_EQ(parsed("  1 gatcctccat atacaacggt\n 21 atc\n"), (Records{{"my_reads", "gatcctccatatacaacggtatc"}}));
}

TEST(SequenceReader, OtherTextIsReadVerbatimOnlyWhenForced) {
  EXPECT_THAT(error_of([] { parsed("To be; 2 > 1\n"); }), HasSubstr("--as sequence"));
  EXPECT_EQ(parsed("To be; 2 > 1\r\nor not", {.as = ReadAs::sequence}), (Records{{"my_reads", "To be; 2 > 1or not"}}));
  EXPECT_THAT(error_of([] { parsed("", {.as = ReadAs::sequence}); }), HasSubstr("empty"));
}

TEST(SequenceReader, ABinaryByteIsRefusedWithItsPlace) {
  EXPECT_THAT(error_of([] { parsed(std::string(">a\r\nAC\r\n\nG\0T", 12)); }),
              HasSubstr("line 4: byte 0x00, after 3 symbols of record 'a'"));
}

TEST(SequenceDetection, TakesSequencesAndNoOtherText) {
  for (const char* text : {">a\nACGT", ">only", "> a\nMKVLAAGIVGLLLAQWERTYHH\n", "ACGACGACGA", "attgnattgc\n",
                           "; note\nACGTRACGT\n", "MKVLAAGIVG LLLAQWERTY\nHH*\n"}) {
    EXPECT_TRUE(recognised(text)) << text;
  }
  for (const char* text : {"", "\n\n", "a,c\n1,2\n", "a;c\n1;2\n", "tag\n1\n2\n", "1\n2\n3\n", "NaN\n1.5\n", "data\n",
                           "# Title\n\nSome words about this folder\n", "> A quotation\n\nAnd then, prose.\n",
                           "THE SOFTWARE IS PROVIDED AS IS WITHOUT WARRANTY\n", "@HD\tVN:1.6\n@SQ\tSN:a\n",
                           "ID   name\n1    x\n", "LOCUS\tstart\nb1\t2\n", "\x89PNG\r\n"}) {
    EXPECT_FALSE(recognised(text)) << text;
  }
}

TEST(Fastq, UntidyFilesGiveTheCleanResult) {
  expect_however_cut(
      "@a first\nACGT\n+\n@+II\n@empty\n\n+\n\n\n@wrapped\nAC\ngu\nN\n+wrapped\n+I\n@I\n>\n@ b\nA.G \n+\n;#I "
      "\n@c\nT\n+\n@",
      {{"a", "ACGT"}, {"empty", ""}, {"wrapped", "ACguN"}, {"b", "A.G"}, {"c", "T"}});
  EXPECT_EQ(parsed("\xEF\xBB\xBF\n; note\n@a\nAC\n+\nII\n\xEF\xBB\xBF@b\n\n+"), (Records{{"a", "AC"}, {"b", ""}}));
}

TEST(Fastq, ReadsAndNamesOfEveryLengthComeBack) {
  std::string text;
  Records expected;
  for (std::size_t i = 0; i < 2000; ++i) {
    const auto& [name, bases] = expected.emplace_back(random_bases(i % 131, i) + "\u00E9", random_bases(i % 200, i));
    text.append("@" + name).append(i % 3 == 0 ? " 1:N\n" : "\n").append(bases + (i % 5 == 0 ? "\r\n+\r\n" : "\n+\n"));
    text.append(bases.size(), static_cast<char>('!' + i % 94)).append("\n");
  }
  for_each_simd_level([&] { EXPECT_TRUE(parsed(text) == expected); });
}

TEST(Fastq, AReadMayBeLongerThanAChunk) {
  const std::string bases = random_bases(2 * kChunkBytes, 8);
  EXPECT_TRUE(parsed("@long\n" + bases + "\n+\n" + bases + "\n@b\nA\n+\nI\n") ==
              (Records{{"long", bases}, {"b", "A"}}));
}

TEST(Fastq, TheFirstLineMayBeLong) {
  const std::string text = "@a ML:B:C" + std::string(50'000, ',') + "\nACGT\n+\nIIII\n";
  EXPECT_TRUE(recognised(text));
  EXPECT_EQ(parsed(text), (Records{{"a", "ACGT"}}));
}

TEST(Fastq, FaultsAreNamedWithTheirLine) {
  for (const auto& [rest, error] : Records{
           {"@b\nACGT\n+\nIII\n@c\nAC\n+\nII\n", "line 8: record 'b' has 4 symbols and a quality of another length"},
           {"@b\nACGT\n+\nIIIII\n", "line 8: record 'b' has 4 symbols and a quality"},
           {"@b\nACGT\n+\nIII", "line 8: record 'b' has 4 symbols and a quality"},
           {"@b\nACGT\n+\nII\n@c\nAC\n+\nII\n", "line 10: a record must start here"},
           {"@b\nACGT\n@c\nAC\n+\nII\n", "line 7: record 'b' has no '+' line"},
           {"@b\nAC", "line 6: the file ends before the quality of record 'b'"},
           {"@b\nA?\n+\nII\n", "line 6: '?', after 1 symbol of record 'b'"},
           {">b\nAC\n", "line 5: a record must start here"},
       }) {
    EXPECT_THAT(parse_error("@a\nAC\n+\nII\n" + rest), HasSubstr(error));
  }
}

constexpr std::string_view kGenBank =
    "LOCUS       ONE   13 bp    DNA\nDEFINITION  A test.\nVERSION     AB12.3  GI:4\nFEATURES\n  gene  1..9\n"
    "     /note=\"at the\n     ORIGIN\"\nORIGIN      \n        1 gatcctccat ata\n//\n";

TEST(FlatFile, GenBankRecordsAreNamedByVersionOrElseByLocus) {
  expect_however_cut(std::string(kGenBank) + "\nLOCUS pUC 2 aa\nVERSION .\nORIGIN\n 1 MK\n//",
                     {{"AB12.3", "gatcctccatata"}, {"pUC", "MK"}});
  EXPECT_EQ(parsed("GBPHG1.SEQ  Genetic Sequence Data Bank\n\n  1 loci\n" + std::string(kGenBank)), parsed(kGenBank));
  EXPECT_EQ(parsed("  " + with_line_break(kGenBank, "\n  ")), parsed(kGenBank));
  EXPECT_EQ(parsed("LOCUS\u00A0a\u00A02\u00A0bp\nORIGIN\u00A0\n1\u00A0ac\n//"), (Records{{"a", "ac"}}));
  EXPECT_EQ(parsed(kGenBank.substr(0, kGenBank.find("//"))), parsed(kGenBank));
}

TEST(FlatFile, EmblRecordsAreNamedByVersionOrElseById) {
  expect_however_cut(
      "ID   X56734; SV 1; linear; 12 BP.\nXX\nFT   gene 1..9\nSQ   Sequence 12 BP; 7 A;\n     aaacaaacca ga    12\n//\n"
      "ID   CYC_HUMAN  Reviewed;  3 AA.\nSQ   SEQUENCE 3 AA;\n     MGD\n//\n",
      {{"X56734.1", "aaacaaaccaga"}, {"CYC_HUMAN", "MGD"}});
}

TEST(FlatFile, RecordsWithoutTheirSequenceGetOneNotice) {
  const std::string record = "LOCUS c 900 bp\nCONTIG join(A.1:1..900)\n//\n";
  std::vector<std::string> notices;
  EXPECT_EQ(parsed(record + record, {.notify = [&](const std::string& notice) { notices.push_back(notice); }}),
            (Records{{"c", ""}, {"c", ""}}));
  EXPECT_THAT(notices, ::testing::ElementsAre(HasSubstr("line 3: record 'c' comes without its sequence")));
}

TEST(FlatFile, FaultsAreNamedWithTheirLine) {
  for (const auto& [rest, error] : Records{
           {"LOCUS b 4 bp\nORIGIN\n 1 ac", "line 13: the file ends after 2 symbols of record 'b'"},
           {"LOCUS b 4 bp\nFEAT", "line 12: the file ends after 0 symbols"},
           {"LOCUS b 4 bp\nORIGIN\n 1 acg\n//\n", "line 14: record 'b' has 3 symbols, but its first line states 4"},
           {"LOCUS b 4 bp\nLOCUS c 4 bp\n", "line 12: record 'b' is cut short by the next"},
           {"LOCUS b 4 bp\nORIGIN\n 1 ac/gt\n//\n", "line 13: '/', after 2 symbols"},
           {">b\nACGT\n", "line 11: this sequence has no LOCUS or ID line"},
       }) {
    EXPECT_THAT(parse_error(std::string(kGenBank) + rest), HasSubstr(error));
  }
}

}  // namespace
}  // namespace sigmill::test
