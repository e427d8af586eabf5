// One rule for damage: a file is read whole, or fails; and its error names --salvage just when that gives a true part.
#include <fmt/format.h>

#include "io/audio/ogg_pages.h"
#include "io/formats/formats.h"
#include "io/image/bytes.h"
#include "io/image/metadata/tiff_directory.h"
#include "io/image/png/png_chunks.h"
#include "tests/support/file_io.h"

namespace sigmill::test {
namespace {

using namespace std::string_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

struct Reading {
  std::vector<double> values;  ///< Samples or symbols, of all pages.
  std::size_t pages = 0;
  std::vector<std::string> notices;
  std::string error;
};

Reading reading_of(std::string_view bytes, Salvage salvage, Via via = Via::file) {
  Reading reading;
  const ReadOptions options{.salvage = salvage, .notify = [&](const auto& text) { reading.notices.push_back(text); }};
  const auto read_all = [&](InputFile file) {
    for (const Item& item : read_items(*open_reader(std::move(file), options))) {
      ++reading.pages;
      if (is_array(item.layout.kind)) {
        const std::vector<double> values = item.values();
        const auto rows = static_cast<std::int64_t>(values.size() / item.layout.row_samples());
        EXPECT_EQ(item.layout.length.value_or(rows), rows);
        reading.values.insert(reading.values.end(), values.begin(), values.end());
        continue;
      }
      for (const ChunkPtr& chunk : item.chunks) {
        for (const char symbol : std::get<Sequence>(*chunk).symbols) reading.values.push_back(symbol);
      }
    }
  };
  reading.error = error_of([&] { with_input(bytes, via, read_all); });
  return reading;
}

/// Checks the rule, and returns the fraction of the samples that can be had.
double salvaged_fraction(const std::string& damaged, const std::string& whole, Via via = Via::file) {
  const std::vector<double> truth = reading_of(whole, Salvage::offered).values;
  const Reading strict = reading_of(damaged, Salvage::offered, via);
  const Reading salvaged = reading_of(damaged, Salvage::wanted, via);
  if (strict.error == "no error") {
    EXPECT_TRUE(strict.values == truth);
    return 1;
  }
  EXPECT_EQ(strict.error.find("--salvage") != std::string::npos, salvaged.error == "no error")
      << strict.error << " | " << salvaged.error;
  if (salvaged.error != "no error") return 0;
  EXPECT_THAT(salvaged.notices, ::testing::Contains(HasSubstr("--salvage keeps")));
  EXPECT_TRUE(salvaged.values.size() <= truth.size() &&
              std::equal(salvaged.values.begin(), salvaged.values.end(), truth.begin()))
      << strict.error;
  return double(salvaged.values.size()) / double(truth.size());
}

std::string written_as(std::string_view format, const std::vector<Item>& items) {
  return output_of(Via::file, [&](OutputFile& file) {
    write_items(*find_format(format)->make_writer(file, {}), items, {.pages = std::ssize(items)});
  });
}

std::string noise_as(std::string_view format, std::size_t frames = 100'000) {
  std::vector<float> values = random_values<float>(frames, 1);
  for (float& value : values) value /= 4;
  return written_as(format,
                    {array_item(values, {.depth = Depth::i16, .audio = true, .axis = {.steps = 48000, .unit = "s"}})});
}

std::string picture_as(std::string_view format, std::size_t rows = 200) {
  return written_as(format,
                    {array_item(random_values<std::uint8_t>(rows * 300, 2), {.kind = Kind::image, .width = 300})});
}

std::string flipped(std::string bytes, std::size_t at) {
  bytes[at] ^= 0x10;
  return bytes;
}

void expect_cuts_follow_the_rule(const std::string& whole) {
  for (const std::size_t size : {std::size_t{30}, whole.size() / 100, whole.size() / 3, whole.size() - 9}) {
    SCOPED_TRACE(size);
    salvaged_fraction(whole.substr(0, size), whole);
  }
  for (const Via via : {Via::file, Via::pipe}) {
    EXPECT_THAT(salvaged_fraction(whole.substr(0, whole.size() * 4 / 5), whole, via),
                ::testing::AllOf(::testing::Gt(0.45), ::testing::Lt(0.85)));
  }
}

/// Pages of 8 x 8 bytes, as ImageJ lays them out: a directory, all pixels, and the other directories.
std::string stack_tiff(std::size_t pages, const std::string& description) {
  constexpr std::size_t kPixelsAt = 256, kPageBytes = 64;
  const auto tags_of = [&](std::size_t page) {
    TagTree tree;
    const std::pair<std::uint16_t, std::size_t> values[] = {
        {256, 8}, {257, 8}, {258, 8}, {262, 1}, {273, kPixelsAt + page * kPageBytes}, {278, 8}, {279, kPageBytes}};
    for (const auto& [id, value] : values) tree.main.set_long(id, value);
    if (page == 0) tree.main.set_text(270, description);
    return tree;
  };
  TiffBuilder first(8, false), rest(kPixelsAt + pages * kPageBytes, false);
  first.add(tags_of(0));
  for (std::size_t page = 1; page < pages; ++page) rest.add(tags_of(page));
  std::string file = first.file_header() + first.bytes();
  if (pages > 1) file.replace(10 + 12 * std::size_t(file[8]), 4, rest.file_header().substr(4));
  file.resize(kPixelsAt);
  for (const std::uint8_t value : random_values<std::uint8_t>(pages * kPageBytes, 3)) file += char(value);
  return file + rest.bytes();
}

std::uint32_t crc32_of(std::string_view text) {
  const std::string chunk = png_chunk(text.substr(0, 4), text.substr(4));
  return load_big_endian(&chunk[chunk.size() - 4]);
}

/// One member, of blocks that are stored as they are.
std::string stored_gzip(std::string_view text) {
  std::string archive = "\x1F\x8B\x08\0\0\0\0\0\0\3"s;
  for (std::size_t at = 0; at < text.size(); at += 5000) {
    const std::string_view block = text.substr(at, 5000);
    archive += '\0' + little_endian_bytes(block.size(), 2) + little_endian_bytes(~block.size(), 2);
    archive += block;
  }
  return archive + "\1\0\0\xFF\xFF"s + little_endian_bytes(text.empty() ? 0 : crc32_of(text), 4) +
         little_endian_bytes(text.size(), 4);
}

std::string some_bases(std::size_t count, std::uint64_t seed) {
  std::string bases;
  for (const std::uint8_t value : random_values<std::uint8_t>(count, seed)) bases += "ACGT"[value % 4];
  return bases;
}

std::string some_reads(std::size_t count) {
  std::string text;
  for (std::size_t index = 0; index < count; ++index) {
    text += fmt::format("@r{}\n{}\n+\n{}\n", index, some_bases(100, index), std::string(100, 'I'));
  }
  return text;
}

/// A FLAC file's bytes in Ogg pages. The decoder does not mind where a packet ends.
std::string in_ogg(const std::string& flac) {
  constexpr std::size_t kStreamInfoEnd = 42;
  std::string file;
  std::size_t number = 0;
  const auto add_page = [&](const std::string& body, char flags) {
    std::string page = "OggS\0"s + flags + little_endian_bytes(number < 2 ? 0 : number, 8) + "\1\0\0\0"s +
                       little_endian_bytes(number, 4) + std::string(4, '\0') + char(body.size() / 255 + 1) +
                       std::string(body.size() / 255, '\xFF') + char(body.size() % 255) + body;
    file += page.replace(kOggChecksumOffset, 4, little_endian_bytes(ogg_checksum(page), 4));
    ++number;
  };
  add_page("\177FLAC\1\0\0\0"s + flac.substr(0, kStreamInfoEnd), 2);
  for (std::size_t at = kStreamInfoEnd; at < flac.size(); at += 5000) {
    add_page(flac.substr(at, 5000), at + 5000 < flac.size() ? '\0' : '\4');
  }
  return file;
}

TEST(Salvaging, ACutSoundGivesItsStart) {
  for (const char* format : {"wav", "aiff", "caf", "w64", "au", "flac", "ogg", "opus", "mp3", "npy"}) {
    SCOPED_TRACE(format);
    expect_cuts_follow_the_rule(noise_as(format, format == "opus"s ? 400'000 : 100'000));
  }
}

TEST(Salvaging, ACutImageGivesItsTopRows) {
  for (const char* format : {"png", "jpeg", "npy"}) {
    SCOPED_TRACE(format);
    expect_cuts_follow_the_rule(picture_as(format));
  }
  const std::string tiff = stack_tiff(1, "");
  EXPECT_EQ(salvaged_fraction(tiff.substr(0, tiff.size() - 20), tiff), 5.0 / 8);
}

TEST(Salvaging, ChecksumsTellHowMuchBeforeAWrongBitIsIntact) {
  for (const std::string& whole : {noise_as("flac"), noise_as("ogg"), picture_as("png", 4000)}) {
    for (const std::size_t at : {whole.size() / 100, whole.size() / 3}) salvaged_fraction(flipped(whole, at), whole);
    EXPECT_GT(salvaged_fraction(flipped(whole, whole.size() * 9 / 10), whole), 0.5);
  }
}

TEST(Salvaging, TheNoticeSaysWhatIsMissing) {
  const std::string flac = noise_as("flac");
  EXPECT_THAT(reading_of(flac.substr(0, flac.size() - 5), Salvage::wanted).notices,
              ElementsAre(HasSubstr("keeps 98304 frames and leaves out the other 1696")));
  EXPECT_THAT(reading_of(flac, Salvage::wanted).notices, ElementsAre());
  EXPECT_THAT(reading_of(flac.substr(0, 50'000), Salvage::unavailable).error, ::testing::Not(HasSubstr("salvage")));
}

TEST(Salvaging, AStackKeepsWholePages) {
  for (const std::string description : {"", "ImageJ=1.54\nimages=5\n"}) {
    const std::string whole = stack_tiff(5, description);
    for (std::size_t size = 200; size < whole.size(); size += 7) {
      SCOPED_TRACE(size);
      salvaged_fraction(whole.substr(0, size), whole);
    }
    EXPECT_EQ(salvaged_fraction(whole.substr(0, whole.size() - 20), whole), description.empty() ? 0.8 : 1);
    EXPECT_EQ(salvaged_fraction(whole.substr(0, 256 + 3 * 64 + 9), whole), description.empty() ? 0.2 : 0.6);
  }
}

TEST(Salvaging, AnArrayInFortranOrderHasNoIntactRow) {
  std::string whole = picture_as("npy");
  whole.replace(whole.find("False"), 5, "True ");
  EXPECT_EQ(salvaged_fraction(whole.substr(0, whole.size() - 1), whole), 0);
}

TEST(Salvaging, ACutFileOfSequencesGivesWholeReadsOrTheStartOfARecord) {
  const std::string genome = some_bases(700'000, 1);
  const std::string genbank = "LOCUS a 700000 bp\nORIGIN\n" + genome + "\n//\n";
  for (const std::string& whole : {stored_gzip(">a\n" + genome), stored_gzip(some_reads(3000)),
                                   stored_gzip(some_reads(30)), stored_gzip(genbank), some_reads(3001), genbank}) {
    SCOPED_TRACE(whole.size());
    expect_cuts_follow_the_rule(whole);
  }
  const std::string reads = some_reads(3);
  for (const std::size_t lost : {10, 150}) {
    const std::string cut = reads.substr(0, reads.size() - lost);
    EXPECT_THAT(reading_of(cut, Salvage::wanted).notices, ElementsAre(HasSubstr("200 symbols in 2 records")));
  }
}

TEST(Salvaging, OfACorruptArchiveOnlyVerifiedMembersCount) {
  const std::string member = stored_gzip(some_reads(3000));
  const std::string whole = member + member;
  for (std::size_t at = 1000; at < 1210; at += 30) {
    EXPECT_EQ(salvaged_fraction(flipped(whole, at), whole), 0);
    EXPECT_EQ(salvaged_fraction(flipped(whole, member.size() + at), whole), 0.5);
  }
}

TEST(WholeFiles, AnArchiveOfNothingHoldsNoRecords) {
  const Reading reading = reading_of(stored_gzip(""), Salvage::offered);
  EXPECT_EQ(reading.error, "no error");
  EXPECT_EQ(reading.pages, 1);
  EXPECT_THAT(reading_of(stored_gzip("").substr(0, 16), Salvage::wanted).error, HasSubstr("cut short"));
}

TEST(WholeFiles, AWavMayCountItsHeaderAmongItsSamples) {
  const std::string plain = noise_as("wav", 4000);
  for (const std::string& tail : {""s, "LIST\x10\0\0\0INFOINAM\4\0\0\0abc\0"s}) {
    const std::size_t size = plain.size() + tail.size();
    for (const std::size_t outer : {size, size - 8}) {
      std::string wave = plain + tail;
      wave.replace(4, 4, little_endian_bytes(outer, 4)).replace(wave.find("data") + 4, 4, little_endian_bytes(size, 4));
      for (const Via via : {Via::file, Via::pipe}) {
        const Reading reading = reading_of(wave, Salvage::offered, via);
        EXPECT_TRUE(reading.values == reading_of(plain, Salvage::offered).values) << reading.error;
        EXPECT_THAT(reading.notices, ElementsAre(HasSubstr("the file is whole")));
      }
    }
  }
  for (std::size_t lost = 1; lost < 50; ++lost)
    EXPECT_LT(salvaged_fraction(plain.substr(0, plain.size() - lost), plain), 1);
}

TEST(WholeFiles, AnMp3MayBeCutInATagAtItsEnd) {
  const std::string sound = noise_as("mp3", 20'000);
  const std::vector<double> truth = reading_of(sound, Salvage::offered).values;
  ASSERT_FALSE(truth.empty());
  const std::string ape = "APETAGEX\xd0\7\0\0\x60\0\0\0\1\0\0\0\0\0\0\xa0"s;
  for (const std::string& tag : {"TAG"s, "ID3\4\0\0\0\0\1\0"s, ape}) {
    const Reading reading = reading_of(sound + tag + std::string(40, '\0'), Salvage::offered);
    EXPECT_TRUE(reading.values == truth) << tag << reading.error;
    EXPECT_THAT(reading.notices, ElementsAre(HasSubstr("cut short in a tag at its end"))) << tag;
  }
  EXPECT_LT(salvaged_fraction(sound.substr(0, sound.size() - 1), sound), 1);
}

TEST(WholeFiles, ATiffMayLoseATagThatOnlyDescribesIt) {
  const std::string whole = stack_tiff(1, "some words");
  const std::size_t entry = whole.find("\x0E\1\2\0"s);
  const std::string stale = std::string(whole).replace(entry + 8, 4, little_endian_bytes(100'000, 4));
  EXPECT_THAT(reading_of(stale, Salvage::offered).notices, ElementsAre(HasSubstr("tag 270")));
  EXPECT_EQ(salvaged_fraction(stale, whole), 1);
  const std::string no_data = std::string(stale).replace(entry, 2, little_endian_bytes(42113, 2));
  EXPECT_THAT(reading_of(no_data, Salvage::offered).error, HasSubstr("pass the end"));
}

TEST(WholeFiles, FlacInOggIsRead) {
  const std::string flac = noise_as("flac");
  const Reading reading = reading_of(in_ogg(flac), Salvage::offered);
  EXPECT_EQ(reading.error, "no error");
  EXPECT_TRUE(reading.values == reading_of(flac, Salvage::offered).values);
  const std::string whole = in_ogg(flac);
  EXPECT_GT(salvaged_fraction(whole.substr(0, whole.size() / 2), whole), 0.4);
}

TEST(ForeignFormats, AreRefusedByNameWithAWayOut) {
  const std::string alignment = "r1\t0\tchr1\t7\t30\t8M\t*\t0\t0\tACGTACGT\tIIIIIIII\n";
  const std::string matlab = fmt::format("{:124}", "MATLAB 5.0 MAT-file") + "\0\1IM"s;
  const std::string zeros(400, '\0');
  const std::pair<std::string, std::string> files[] = {
      {"GIF89a" + zeros, "GIF"},
      {"%PDF-1.7\n1 0 obj\n2 0 obj\n3 0 obj\n", "PDF"},
      {"PK\3\4" + zeros + "[Content_Types].xml word/document.xml", "Word"},
      {"PK\3\4" + zeros + "arr_0.npy", "npz"},
      {stored_gzip("BAM\1" + zeros), "BAM"},
      {"@HD\tVN:1.6\n@SQ\tSN:chr1\tLN:99\n" + alignment + alignment, "SAM"},
      {alignment + alignment, "SAM"},
      {matlab + "\x0F\0\0\0"s + zeros, "MATLAB"},
      {matlab + std::string(32, '\0') + "\1\0\0\0"s + zeros, "MATLAB"},
      {"wvpk" + zeros, "WavPack"},
      {stored_gzip("Dear reader, hello.\n"), "gzip"}};
  for (const auto& [bytes, name] : files) {
    try {
      with_input(bytes, Via::file, [](InputFile file) { return open_reader(std::move(file), {}); });
      ADD_FAILURE() << name;
    } catch (const UnknownFormat& refusal) {
      EXPECT_EQ(refusal.format(), name);
      EXPECT_THAT(refusal.what(), ::testing::AllOf(HasSubstr(name), HasSubstr("; ")));
    }
  }
  EXPECT_EQ(reading_of("MAC address,v\na,1\nb,2\n", Salvage::offered).error, "no error");
}

}  // namespace
}  // namespace sigmill::test
