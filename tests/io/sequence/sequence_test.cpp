#include "io/sequence/sequence.h"

#include <libdeflate.h>
#include <unistd.h>

#include <array>
#include <thread>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using Records = std::vector<std::pair<std::string, std::string>>;

Records read_records(InputFile file, ReadAs as = ReadAs::content) {
  const auto reader = open_sequence(std::move(file), {.as = as});
  EXPECT_EQ(reader->next_item().value_or(Header{}).layout.kind, Kind::sequence);
  Records records;
  std::int64_t position = 0;
  while (const auto chunk = reader->read()) {
    const auto& sequence = std::get<Sequence>(*chunk);
    const std::int64_t end = position + std::ssize(sequence.symbols);
    for (std::size_t i = 0; i < sequence.starts.size(); ++i) {
      if (sequence.starts[i] >= position) records.emplace_back(sequence.names[i], "");
      EXPECT_EQ(records.back().first, sequence.names[i]);
      const std::int64_t from = std::max(sequence.starts[i], position);
      const std::int64_t to = i + 1 < sequence.starts.size() ? sequence.starts[i + 1] : end;
      records.back().second.append(sequence.symbols.data() + (from - position), to - from);
    }
    position = end;
  }
  EXPECT_FALSE(reader->next_item());
  return records;
}

Records parsed(std::string_view bytes, ReadAs as = ReadAs::content) {
  const ScratchFolder folder;
  return read_records(InputFile(folder.write("my reads.txt.gz", bytes)), as);
}

bool recognised(std::string_view bytes) {
  const ScratchFolder folder;
  InputFile file(folder.write("file", bytes));
  return is_sequence(file);
}

std::string gzipped(std::string_view text) {
  libdeflate_compressor* compressor = libdeflate_alloc_compressor(1);
  std::string archive(libdeflate_gzip_compress_bound(compressor, text.size()), '\0');
  archive.resize(libdeflate_gzip_compress(compressor, text.data(), text.size(), archive.data(), archive.size()));
  libdeflate_free_compressor(compressor);
  return archive;
}

std::string random_bases(std::size_t count, std::uint64_t seed) {
  std::string bases;
  for (const std::uint8_t value : random_values<std::uint8_t>(count, seed)) bases += "ACGTacgn"[value % 8];
  return bases;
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

TEST(SequenceReader, AChunkMayEndAtAnyByteOfARecord) {
  const std::string tail = "\r\n>empty\n>  name and more\r\n;note\nAC 1\nGT\n";
  const std::string bases = random_bases(kChunkBytes, 2);
  for (std::size_t shift = 0; shift <= tail.size() + 1; ++shift) {
    const std::string first = bases.substr(3 + shift);
    EXPECT_TRUE(parsed((">a\n" + first).append(tail)) == (Records{{"a", first}, {"empty", ""}, {"name", "ACGT"}}))
        << shift;
  }
}

TEST(SequenceReader, LinesHaveNoLimitButNamesDo) {
  const std::string line = random_bases(2 * kChunkBytes + 5, 3);
  EXPECT_TRUE(parsed(">a " + line + "\n" + line) == (Records{{"a", line}}));
  EXPECT_THAT(error_of([&] { parsed(">a\nAC\n>" + line); }), HasSubstr("line 3: the name is longer"));
}

TEST(SequenceReader, BareTextIsNamedAfterItsFile) {
  EXPECT_EQ(parsed("  1 gatcctccat atacaacggt\n 21 atc\n"), (Records{{"my_reads", "gatcctccatatacaacggtatc"}}));
}

TEST(SequenceReader, OtherTextIsReadVerbatimOnlyWhenForced) {
  EXPECT_THAT(error_of([] { parsed("To be; 2 > 1\n"); }), HasSubstr("--as sequence"));
  EXPECT_EQ(parsed("To be; 2 > 1\r\nor not", ReadAs::sequence), (Records{{"my_reads", "To be; 2 > 1or not"}}));
  EXPECT_THAT(error_of([] { parsed("", ReadAs::sequence); }), HasSubstr("empty"));
}

TEST(SequenceReader, ABinaryByteIsRefusedWithItsPlace) {
  EXPECT_THAT(error_of([] { parsed(std::string(">a\r\nAC\r\n\nG\0T", 12)); }),
              HasSubstr("line 4: byte 0x00, after 3 symbols of record 'a'"));
}

TEST(SequenceDetection, TakesSequencesAndNoOtherText) {
  for (const char* text : {">a\nACGT", ">only", "> a\nMKVLAAGIVGLLLAQWERTYHH\n", "ACGACGACGA", "attgnattgc\n",
                           "; note\nACGTRACGT\n", "MKVLAAGIVG LLLAQWERTY\nHH*\n"}) {
    EXPECT_TRUE(recognised(text)) << text;
    EXPECT_TRUE(recognised(gzipped(text))) << text;
  }
  for (const char* text : {"", "\n\n", "a,c\n1,2\n", "a;c\n1;2\n", "tag\n1\n2\n", "1\n2\n3\n", "NaN\n1.5\n", "data\n",
                           "# Title\n\nSome words about this folder\n", "> A quotation\n\nAnd then, prose.\n",
                           "THE SOFTWARE IS PROVIDED AS IS WITHOUT WARRANTY\n", "@HD\tVN:1.6\n@SQ\tSN:a\n",
                           "ID   name\n1    x\n", "LOCUS\tstart\nb1\t2\n", "\x89PNG\r\n"}) {
    EXPECT_FALSE(recognised(text)) << text;
    EXPECT_FALSE(recognised(gzipped(text))) << text;
  }
}

TEST(GzipSequence, JoinedMembersReadAsOneText) {
  const std::string bases = random_bases(900'000, 4);
  std::string archive = gzipped(">a\n") + gzipped("");
  for (std::size_t i = 0; i < 600'000; i += 5000) archive += gzipped(bases.substr(i, 5000));
  archive += gzipped(bases.substr(600'000)) + std::string(100, '\0');
  EXPECT_TRUE(parsed(archive) == (Records{{"a", bases}}));
}

TEST(GzipSequence, AnArchiveCutAnywhereIsAnError) {
  const std::string archive = gzipped(">a\n" + random_bases(200, 5));
  for (std::size_t size = 2; size < archive.size(); ++size) {
    EXPECT_THAT(error_of([&] { parsed(archive.substr(0, size)); }),
                HasSubstr("byte " + std::to_string(size) + ": the gzip archive is cut short"));
  }
  const std::string large = gzipped(">a\n" + random_bases(900'000, 5));
  EXPECT_THAT(error_of([&] { parsed(large.substr(0, large.size() - 1)); }), HasSubstr("cut short"));
  EXPECT_THAT(error_of([&] { parsed(large + "\x1F"); }), HasSubstr("cut short"));
}

TEST(GzipSequence, DamageIsAnError) {
  std::string archive = gzipped(">a\n" + random_bases(50'000, 6));
  EXPECT_THAT(error_of([&] { parsed(archive + ">b\nAC\n"); }), HasSubstr("other than gzip"));
  archive[archive.size() - 6] ^= 1;
  EXPECT_THAT(error_of([&] { parsed(archive); }), HasSubstr("checksum"));
}

TEST(GzipSequence, ComesThroughAPipeAfterBeingRecognised) {
  const std::string bases = random_bases(700'000, 7);
  std::array<int, 2> ends{};
  ASSERT_EQ(::pipe(ends.data()), 0);
  const std::jthread writer([&] { OutputFile(Descriptor(ends[1]), false).write(gzipped(bases)); });
  InputFile file(Descriptor{ends[0]}, "-");
  EXPECT_TRUE(is_sequence(file));
  EXPECT_TRUE(read_records(std::move(file)) == (Records{{"stdin", bases}}));
}

}  // namespace
}  // namespace sigmill::test
