// Records as the output of match, and 2bit as an input.
#include <fmt/format.h>

#include "tests/support/naive_search.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

class RecordOutput : public ShellTest {
 protected:
  std::mt19937_64 engine{5};
};

std::string as_fasta(const std::string& header, const std::string& bases) {
  std::string text = ">" + header + "\n";
  for (std::size_t start = 0; start < bases.size(); start += 60) text += bases.substr(start, 60) + "\n";
  return text;
}

TEST_F(RecordOutput, EachReadGoesWholeAndInOrderToTheFileOfItsBestHit) {
  const std::array<std::string, 2> barcodes = {"GATTACAGATTA", "GATTACAGTTTA"};
  std::string all, fasta;
  std::array<std::string, 3> sorted;
  for (int i = 0; i < 3000; ++i) {
    const std::size_t length = i % 1000 == 500 ? 3'000'000 : i % 50 == 0 ? 0 : engine() % 400;
    std::string bases = random_text(engine, length, "CG");
    const std::size_t kind = length < 12 ? 2 : i % 3;
    if (kind < 2)
      bases.replace(i % 2 == 0 ? length - 12 : 0, 12, i % 5 == 0 ? reverse_complement(barcodes[kind]) : barcodes[kind]);
    const std::string header = fmt::format("r{}{}", i, i % 4 == 0 ? "" : "\tlane 1");
    const std::string qualities = random_text(engine, length, "@+I#");
    const std::string read = fmt::format("@{}\n{}\n+\n{}\n", header, bases, qualities);
    all += i % 7 == 0 && length > 0
               ? fmt::format("@{}\r\n{}\r\n{}\r\n+r\r\n{}\r\n", header, bases.substr(0, 1), bases.substr(1), qualities)
               : read;
    sorted[kind] += read;
    if (kind < 2) fasta += as_fasta(header, bases);
  }
  folder.write("all.fq", all);
  const std::string search = fmt::format("sigmill match -p a={},b={} all.fq ", barcodes[0], barcodes[1]);
  for (const std::string options : {"--max-edits 1 -j 1", "-m 1 -j 3 -c"}) {
    output_of(fmt::format("rm -rf by; {}{} -o 'by/{{pattern}}.fq.gz'", search, options));
    EXPECT_THAT(listing("by"), ::testing::SizeIs(2));
    EXPECT_TRUE(output_of("zcat by/a.fq.gz") == sorted[0]) << options;
    EXPECT_TRUE(output_of("zcat by/b.fq.gz") == sorted[1]) << options;
    EXPECT_TRUE(output_of(search + options + " --invert --format fastq") == sorted[2]) << options;
  }
  EXPECT_TRUE(output_of(search + "-o kept.fa && cat kept.fa") == fasta);
}

TEST_F(RecordOutput, AHitAcrossTheOriginOrInARegionKeepsItsRecord) {
  folder.write("c.fq", "@a x\nATTCAAGA\n+\n12345678\n@b\nGAATTCAA\n+\nabcdefgh\n");
  EXPECT_EQ(output_of("sigmill match -c -p GAATTC c.fq --format fa"), ">a x\nATTCAAGA\n>b\nGAATTCAA\n");
  EXPECT_EQ(output_of("sigmill match -p AATT --region b:2-6 c.fq --format fq"), "@b\nAATTC\n+\nbcdef\n");
  EXPECT_EQ(output_of("sigmill match -p GGGG c.fq -o none.fq.gz && sigmill -q match -p A none.fq.gz --format fq"), "");
}

TEST_F(RecordOutput, ALongRecordWaitsInTheTemporaryFolder) {
  const std::string make =
      "(echo '>long one'; head -c 60000000 /dev/zero | tr '\\0' N | fold -w 60; printf '\\nGAATTC\\n')";
  EXPECT_EQ(output_of(make + " | sigmill match -j 2 --max-memory 40M -p GAATTC - --format fasta | cksum"),
            output_of(make + " | cksum"));
}

TEST_F(RecordOutput, ManyCompressedFilesFitInLittleMemory) {
  std::vector<std::string> reads(100);
  std::string barcodes, all;
  for (std::size_t i = 0; i < reads.size(); ++i) {
    const std::string barcode = random_text(engine, 20, "ACGT");
    barcodes += fmt::format("s{},{}\n", i, barcode);
    all += reads[i] = as_fasta("r " + std::string(70'000, 'x'), barcode);
  }
  folder.write("barcodes.csv", barcodes);
  folder.write("all.fa", all + all);
  output_of("sigmill match -j 2 --max-memory 80M -f barcodes.csv all.fa -o 'by/{pattern}.fa.gz'");
  EXPECT_THAT(listing("by"), ::testing::SizeIs(reads.size()));
  for (const std::size_t i : {0, 3, 99})
    EXPECT_TRUE(output_of(fmt::format("zcat by/s{}.fa.gz", i)) == reads[i] + reads[i]);
}

TEST_F(RecordOutput, NoNameLeadsOutOfTheFolder) {
  folder.write("r.fa", ">1\nAAAA\n>2\nCCCC\n>3\nACAC\n");
  output_of("sigmill match -P -p '..=AAAA,/tmp/x=CCCC,%2E.=ACAC' r.fa -o 'out/{pattern}/r.fa'");
  EXPECT_EQ(output_of("find out -type f | LC_ALL=C sort"), "out/%252E./r.fa\nout/%2E./r.fa\nout/%2Ftmp%2Fx/r.fa\n");
}

TEST_F(RecordOutput, WhatCannotBeWrittenIsRefused) {
  expect_refusal("sigmill match -p GAATTC plasmid.fa -o kept.fq", 1, "FASTQ needs qualities");
  expect_refusal("sigmill match -p GAATTC plasmid.fa -o '{pattern}.tsv'", 2, "end the name in .fa or .fq");
  expect_refusal("sigmill match -p GAATTC --count plasmid.fa -o kept.fa", 2, "--count");
  expect_refusal("sigmill gc plasmid.fa -o kept.fa", 2, "cannot be written as fasta");
  expect_refusal("sigmill match -p plasmid=GAATTC plasmid.fa -o '{pattern}.fa'", 1, "is also an input");
}

/// After the description of the format at UCSC.
std::string as_two_bit(const std::vector<std::string>& records, bool big_endian, std::size_t version) {
  const auto number = [&](std::size_t value, std::size_t size = 4) {
    std::string bytes(size, '\0');
    for (std::size_t i = 0; i < size; ++i) bytes[big_endian ? size - 1 - i : i] = static_cast<char>(value >> (8 * i));
    return bytes;
  };
  const auto stretches = [&](const std::string& bases, const char* members) {
    std::string starts, sizes;
    for (std::size_t start = 0, end = 0; (start = bases.find_first_of(members, end)) != std::string::npos;) {
      end = std::min(bases.find_first_not_of(members, start), bases.size());
      starts += number(start);
      sizes += number(end - start);
    }
    return number(starts.size() / 4) + starts + sizes;
  };
  std::string index = number(0x1A412743) + number(version) + number(records.size()) + number(0);
  std::string data;
  for (std::size_t i = 0; i < records.size(); ++i) {
    const std::string& bases = records[i];
    index += "\1" + std::to_string(i) + number(16 + records.size() * (6 + 4 * version) + data.size(), 4 + 4 * version);
    std::string packed((bases.size() + 3) / 4, '\0');
    for (std::size_t at = 0; at < bases.size(); ++at) {
      const std::size_t code = std::string_view("TCAGtcagNxxxn").find(bases[at]) % 4;
      packed[at / 4] = static_cast<char>(packed[at / 4] | code << (6 - 2 * (at % 4)));
    }
    data += number(bases.size()) + stretches(bases, "Nn") + stretches(bases, "acgtn") + number(0) + packed;
  }
  return index + data;
}

TEST_F(RecordOutput, TwoBitGivesTheRecordsThatItPacks) {
  const std::vector records = {std::string("ACnNg"), std::string(), random_text(engine, 600'001, "ACGTACGTacgtNn")};
  const std::string copy = "sigmill match -p '\\R' --invert --format fasta t.2bit ";
  for (const std::size_t version : {0, 1}) {
    folder.write("t.2bit", as_two_bit(records, version == 1, version));
    EXPECT_TRUE(output_of(copy) == as_fasta("0", records[0]) + as_fasta("1", "") + as_fasta("2", records[2]));
    EXPECT_TRUE(output_of(copy + "--region 2:300,003-570000") == as_fasta("2", records[2].substr(300'002, 269'998)));
  }
  expect_refusal(copy + "--region 0:6-9", 1, "has only 5 symbols");
  const std::string whole = as_two_bit({"ACGTnNacgt"}, false, 0);
  for (std::size_t size = 4; size < whole.size(); size += 5) {
    folder.write("t.2bit", whole.substr(0, size));
    expect_refusal(copy, 1, "the 2bit file is cut short");
  }
}

}  // namespace
}  // namespace sigmill::test
