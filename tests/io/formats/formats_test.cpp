#include "io/formats/formats.h"

#include <algorithm>

#include "tests/support/file_io.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

/// A small file in `format`, written as to a pipe unless the table says that it cannot be.
std::string sample_file(const Format& format) {
  const Item item = format.holds.front() == Kind::image
                        ? array_item(random_values<std::uint8_t>(1024, 1), {.kind = Kind::image, .width = 32})
                        : array_item(random_values<float>(3000, 1), {.axis = {.steps = 48000, .unit = "s"}});
  return output_of(format.needs_seeking ? Via::file : Via::pipe,
                   [&](OutputFile& file) { write_items(*format.make_writer(file, {}), {item}); });
}

std::string format_read(std::string_view bytes, ReadAs as = ReadAs::content, Via via = Via::file) {
  return with_input(bytes, via, [&](InputFile file) {
    const auto reader = open_reader(std::move(file), {.as = as});
    std::string format = reader->next_item().value().format;
    EXPECT_TRUE(reader->read());
    return format;
  });
}

TEST(Formats, EveryNameAndExtensionFindsItsOwnFormat) {
  for (const Format& format : all_formats()) {
    EXPECT_EQ(find_format(format.name), &format);
    // Audacity's labels end in .txt too, so only their name asks for them.
    for (const std::string_view extension : format.extensions)
      EXPECT_EQ(find_format(extension), format.name == "labels" ? find_format("txt") : &format);
    EXPECT_EQ(format.holds.empty(), format.make_writer == nullptr);
  }
  EXPECT_EQ(find_format("JPG"), find_format("jpeg"));
  EXPECT_EQ(find_format("docx"), nullptr);
  EXPECT_EQ(find_format(""), nullptr);
}

TEST(Formats, WhatIsWrittenIsKnownByItsContentInAFileOrAPipe) {
  for (const Format& format : all_formats()) {
    if (format.holds.empty() || format.holds.front() == Kind::table || format.name == "svg") continue;
    if (format.holds.front() == Kind::sequence) continue;
    const std::string bytes = sample_file(format);
    for (const Via via : {Via::file, Via::pipe}) EXPECT_EQ(format_read(bytes, ReadAs::content, via), format.name);
  }
  EXPECT_EQ(format_read(">a\nACGT\n"), "fasta");
  EXPECT_EQ(format_read("ACGTTGCA\n"), "text");
  EXPECT_EQ(format_read("@a\nACGT\n+\nIIII\n"), "fastq");
  EXPECT_EQ(format_read("LOCUS a 2 bp\nORIGIN\n 1 ac\n//\n"), "genbank");
  EXPECT_EQ(format_read("ID   a; 2 BP.\nSQ\n ac 2\n//\n"), "embl");
}

TEST(Formats, IntervalsAreRefusedByName) {
  EXPECT_THAT(error_of([] { format_read("chr1\t0\t9\tACGT\t0\t+\n", ReadAs::sequence); }), HasSubstr("it is BED,"));
  EXPECT_THAT(error_of([] { format_read("track type=bedGraph\nchr1 0 9 0.5\n", ReadAs::sequence); }),
              HasSubstr("it is bedGraph,"));
  EXPECT_EQ(format_read("track type=bedGraph\nchr1 0 9 0.5\n"), "bedgraph");
  const ScratchFolder folder;
  EXPECT_THAT(error_of([&] { open_reader(InputFile(folder.write("a.bed", "1\t0\t9\n")), {}); }),
              HasSubstr("it is BED,"));
}

TEST(Formats, ASeriesThatLooksLikeIntervalsIsReadOnRequest) {
  const std::string lows_and_highs = "Jan\t3\t8\nFeb\t4\t9\n";
  EXPECT_THAT(error_of([&] { format_read(lows_and_highs); }), HasSubstr("--as signal"));
  EXPECT_EQ(format_read(lows_and_highs, ReadAs::signal), "tsv");
}

TEST(Formats, ASpreadsheetsFaultIsNoCommentInAnyLanguage) {
  for (const std::string fault : {"#DIV/0!", "#NAME?", "#SPILL!", "#NV", "#WERT!", "#N/D", "#\u00A1VALOR!"}) {
    EXPECT_THAT(error_of([&] { format_read("v\n1\n2\n" + fault + "\n3\n4\n"); }), HasSubstr("line 4, column 1"))
        << fault;
  }
  EXPECT_EQ(format_read("v\n1\n# STOP!\n#WARNING! Reset\n#\n#NOTE\n2\n"), "csv");
}

TEST(Formats, AnyCellsOfAHeaderMayHoldLineBreaks) {
  for (const std::string end : {"\n", "\r\n", "\r"}) {
    std::string text = "\xEF\xBB\xBF\"time\n(ms)\",\"a \n\"\"b\"\"\nc\",\"d\ne\"";
    for (const char* row : {"0,5,1", "2,7,1", "4,6,2"}) text.append(end).append(row);
    const Layout layout = with_input(
        text, Via::file, [](InputFile file) { return open_reader(std::move(file), {})->next_item().value().layout; });
    EXPECT_THAT(layout.channel_names, ::testing::ElementsAre("a \n\"b\"\nc", "d\ne"));
    EXPECT_EQ(layout.axis.rate(), 500);
  }
}

TEST(Formats, ColumnsOfNumbersWithUnitsGetANotice) {
  std::vector<std::string> notices;
  with_input("file,seat,price,mass,v\n1.png,1A,$5.5,2 kg,7\n2.png,2B,-$6,3 kg,4\n", Via::file, [&](InputFile file) {
    open_reader(std::move(file), {.notify = [&](const std::string& notice) { notices.push_back(notice); }});
  });
  EXPECT_THAT(notices, ::testing::ElementsAre(HasSubstr("column 3 (price) is taken as text"), HasSubstr("with 'kg'")));
}

TEST(Formats, EmptyAndUnknownFilesAreToldFromDamagedOnes) {
  EXPECT_THAT([] { format_read(""); }, ThrowsMessage<UnknownFormat>(HasSubstr("empty")));
  for (const char* bytes : {"Dear reader, hello.\n", "\2\3\5\7\13", "\xFF"}) {
    EXPECT_THAT([&] { format_read(bytes); }, ThrowsMessage<UnknownFormat>(HasSubstr("no known format")));
  }
  for (const char* name : {"wav", "flac", "npy", "png"}) {
    try {
      format_read(sample_file(*find_format(name)).substr(0, 30));
      ADD_FAILURE() << name;
    } catch (const Error& error) {
      EXPECT_EQ(dynamic_cast<const UnknownFormat*>(&error), nullptr) << name;
    }
  }
}

TEST(Formats, AsMustFitTheContent) {
  const std::string wave = sample_file(*find_format("wav"));
  EXPECT_EQ(format_read(wave, ReadAs::signal), "wav");
  EXPECT_THAT(error_of([&] { format_read(wave, ReadAs::image); }), HasSubstr("it holds audio"));
  EXPECT_THAT(error_of([] { format_read(">a\nACGT", ReadAs::signal); }), HasSubstr("it holds a sequence"));
  EXPECT_EQ(format_read("Dear reader, hello.\n", ReadAs::sequence), "text");
}

}  // namespace
}  // namespace sigmill::test
