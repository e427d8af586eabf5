// TIFFs that only some programs write, put together byte by byte: odd samples, sparse tiles and stacks.
#include <tiff.h>

#include <cmath>
#include <map>

#include "io/image/bytes.h"
#include "io/image/reading.h"
#include "io/image/stacks/imagej_blocks.h"
#include "pictures.h"

namespace sigmill::test {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::uint64_t kPixelsOffset = 8;
using TagValues = std::map<std::uint16_t, std::vector<std::uint64_t>>;

/// One row of grey bytes in one strip, except where `values` say otherwise.
std::string handmade_tiff(std::string pixels, std::uint64_t width, TagValues values,
                          const std::string& description = "") {
  const bool tiled = values.contains(TIFFTAG_TILEWIDTH);
  values.merge(TagValues{{TIFFTAG_IMAGEWIDTH, {width}},
                         {TIFFTAG_IMAGELENGTH, {1}},
                         {TIFFTAG_BITSPERSAMPLE, {8}},
                         {TIFFTAG_PHOTOMETRIC, {PHOTOMETRIC_MINISBLACK}}});
  if (!tiled)
    values.merge(TagValues{{TIFFTAG_STRIPOFFSETS, {kPixelsOffset}}, {TIFFTAG_STRIPBYTECOUNTS, {pixels.size()}}});
  TagTree tree;
  for (const auto& [id, numbers] : values) tree.main.set_integers(id, TIFF_SHORT, numbers);
  tree.main.set_text(TIFFTAG_IMAGEDESCRIPTION, description);
  pixels.resize(round_up(pixels.size(), 2));
  TiffBuilder builder(kPixelsOffset + pixels.size(), false);
  builder.add(std::move(tree));
  return builder.file_header() + pixels + builder.bytes();
}

std::vector<double> three_samples(const std::string& bytes, std::uint64_t bits, std::uint64_t format) {
  return decode(handmade_tiff(bytes, 3, {{TIFFTAG_BITSPERSAMPLE, {bits}}, {TIFFTAG_SAMPLEFORMAT, {format}}})).values;
}

TEST(RareTiffs, OddDepthsAndShortFloatsAreUnpacked) {
  EXPECT_THAT(three_samples("\x1c", 2, SAMPLEFORMAT_UINT), ElementsAre(0, 85, 255));
  EXPECT_THAT(three_samples("\x12\x3f\xff\x00\x10"s, 12, SAMPLEFORMAT_UINT), ElementsAre(0x123, 0xfff, 1));
  EXPECT_THAT(three_samples("\x12\x3f\xff\x00\x10"s, 12, SAMPLEFORMAT_INT), ElementsAre(0x123, -1, 1));
  EXPECT_THAT(three_samples("\0\xbe\1\0\0\x7c"s, 16, SAMPLEFORMAT_IEEEFP), ElementsAre(-1.5, 0x1p-24, INFINITY));
  EXPECT_THAT(three_samples("\0\x80\xbf\1\0\0\0\0\x7f"s, 24, SAMPLEFORMAT_IEEEFP),
              ElementsAre(-1.5, 0x1p-78, INFINITY));
}

TEST(RareTiffs, SubsampledYCbCrBecomesRgb) {
  const TagValues tags{
      {TIFFTAG_PHOTOMETRIC, {PHOTOMETRIC_YCBCR}}, {TIFFTAG_SAMPLESPERPIXEL, {3}}, {TIFFTAG_YCBCRSUBSAMPLING, {2, 1}}};
  const Picture picture = decode(handmade_tiff({100, 120, char(128), char(178)}, 2, tags));
  EXPECT_LE(largest_difference(picture.values, {170, 64, 100, 190, 84, 120}), 1);
}

TEST(RareTiffs, DeepYCbCrIsRefusedForItsColoursAndNotAsDamaged) {
  const TagValues tags{{TIFFTAG_PHOTOMETRIC, {PHOTOMETRIC_YCBCR}},
                       {TIFFTAG_SAMPLESPERPIXEL, {3}},
                       {TIFFTAG_BITSPERSAMPLE, {16, 16, 16}},
                       {TIFFTAG_YCBCRSUBSAMPLING, {1, 1}}};
  EXPECT_THAT(decoding_error(handmade_tiff("abcdef", 1, tags)), HasSubstr("its colours cannot be read"));
}

TEST(RareTiffs, APaddedLastStripIsReadAndMeetsItsChecksum) {
  const TagValues grey{{TIFFTAG_COMPRESSION, {COMPRESSION_ADOBE_DEFLATE}}};
  TagValues ycbcr{
      {TIFFTAG_PHOTOMETRIC, {PHOTOMETRIC_YCBCR}}, {TIFFTAG_SAMPLESPERPIXEL, {3}}, {TIFFTAG_YCBCRSUBSAMPLING, {1, 1}}};
  ycbcr.insert(*grey.begin());
  for (const TagValues& tags : {grey, ycbcr}) {
    std::string packed = zlib_stream_of(std::string(70000, '\x80'));
    EXPECT_THAT(decode(handmade_tiff(packed, 9, tags)).values, testing::Each(128));
    packed.back() ^= 1;
    EXPECT_THAT(decoding_error(handmade_tiff(packed, 9, tags)), HasSubstr("checksum"));
  }
}

TEST(RareTiffs, NoFlippedBitChangesDeflatedPixelsUnseen) {
  std::string pixels;
  for (int at = 0; at < 300; ++at) pixels += char(at * at / 700 % 5);
  const std::string packed = zlib_stream_of(pixels);
  const TagValues tags{{TIFFTAG_COMPRESSION, {COMPRESSION_ADOBE_DEFLATE}}};
  for (std::size_t bit = 0; bit < 8 * packed.size(); ++bit) {
    std::string damaged = packed;
    damaged[bit / 8] = char(damaged[bit / 8] ^ 1 << bit % 8);
    const std::string file = handmade_tiff(damaged, pixels.size(), tags);
    if (decoding_error(file) != "no error") continue;
    EXPECT_EQ(decode(file).values, std::vector<double>(pixels.begin(), pixels.end())) << bit;
  }
}

TEST(RareTiffs, AFileOfOnlyAThumbnailSaysSo) {
  std::string notice;
  const ReadOptions options{.notify = [&](const std::string& text) { notice = text; }};
  EXPECT_THAT(decode(handmade_tiff("\7", 1, {{TIFFTAG_SUBFILETYPE, {FILETYPE_REDUCEDIMAGE}}}), options).values,
              ElementsAre(7));
  EXPECT_THAT(notice, HasSubstr("only thumbnails"));
}

TEST(RareTiffs, APageMoreThanTheLimitIsRefused) {
  std::string bytes = "II*\0"s;
  for (std::int64_t page = 0; page <= kMaxPages; ++page) bytes += little_endian_bytes(bytes.size() + 4, 6);  // No tags.
  EXPECT_THAT(decoding_error(bytes + "\0\0\0\0"s), HasSubstr("more pages than the limit of 1048576"));
}

TEST(RareTiffs, PagesInALoopAreAnError) {
  std::string bytes = encode("tiff", std::vector(5, noise(2, 2, 1)));
  const TiffParser parser([&](std::uint64_t at, std::uint64_t count) { return bytes.substr(at, count); }, bytes.size());
  TiffDirectory last = parser.directory(parser.first_offset(), false);
  const std::uint64_t second = last.next;
  while (last.next != 0) last = parser.directory(last.next, false);
  bytes.replace(last.next_at, 4, little_endian_bytes(second, 4));
  EXPECT_THAT(decoding_error(bytes), HasSubstr("form a loop"));
}

TEST(RareTiffs, AbsentTilesAreZeroWithANoticeAndAbsentStripsAreAnError) {
  const TagValues tiles{{TIFFTAG_TILEWIDTH, {16}},
                        {TIFFTAG_TILELENGTH, {16}},
                        {TIFFTAG_TILEOFFSETS, {0, kPixelsOffset}},
                        {TIFFTAG_TILEBYTECOUNTS, {0, 256}}};
  std::string notice;
  const ReadOptions options{.notify = [&](const std::string& text) { notice = text; }};
  std::vector<double> expected(16, 0);
  expected.push_back(7);
  EXPECT_EQ(decode(handmade_tiff(std::string(256, 7), 17, tiles), options).values, expected);
  EXPECT_THAT(notice, HasSubstr("1 of its 2 tiles"));
  const TagValues strips{{TIFFTAG_IMAGELENGTH, {2}},
                         {TIFFTAG_ROWSPERSTRIP, {1}},
                         {TIFFTAG_STRIPOFFSETS, {kPixelsOffset, 0}},
                         {TIFFTAG_STRIPBYTECOUNTS, {2, 0}}};
  EXPECT_THAT(decoding_error(handmade_tiff("ab", 2, strips)), HasSubstr("row 1: its pixels were never written"));
}

TEST(RareTiffs, AStackWithOneDirectoryLosesNoPage) {
  const TagValues first_only{{TIFFTAG_STRIPBYTECOUNTS, {2}}};
  for (const char* description : {"ImageJ=1.54\nimages=3\n", R"({"shape": [3, 1, 2], "truncated": true})"}) {
    const std::vector pages = decode_pages(handmade_tiff("\1\2\3\4\5\6", 2, first_only, description));
    ASSERT_EQ(pages.size(), 3);
    EXPECT_THAT(pages[2].values, ElementsAre(5, 6));
  }
  EXPECT_THAT(decoding_error(handmade_tiff("\1\2\3\4", 2, first_only, "ImageJ=1.54\nimages=999\n")),
              HasSubstr("cut short"));
}

TEST(RareTiffs, ImageJLabelsFollowTheByteOrder) {
  TiffDirectory tags;
  tags.set_integers(50838, TIFF_LONG, std::vector<std::uint64_t>{20, 4, 2});
  tags.set({50839, TIFF_BYTE, "IJIJlabl\0\0\0\1luts\0\0\0\1\0x\0y12"s});
  swap_imagej_metadata(tags);
  EXPECT_EQ(tags.bytes(50839), "JIJIlbal\1\0\0\0stul\1\0\0\0x\0y\00012"s);
}

TEST(RareTiffs, BigTiffIsChosenOnlyPast4GiB) {
  for (const std::uint64_t second_page_at : {std::uint64_t{4} << 29, std::uint64_t{4} << 30}) {
    const ScratchFolder folder;
    OutputFile file(folder / "a.tif");
    const std::unique_ptr<Writer> writer = make_tiff_writer(file, {});
    for (const int page : {1, 2}) {
      if (page == 2)
        file.write_at(second_page_at, std::as_bytes(std::span("")));  // A hole stands for the pages between.
      writer->begin(noise(1, 1, 1).header);
      Array rows(SampleType::u8, 1, 1, 1);
      rows.bytes()[0] = std::byte(page);
      writer->write(Chunk(std::move(rows)));
      writer->end();
    }
    writer->finish();
    InputFile input(folder / "a.tif");
    EXPECT_EQ(read_text_at(input, 2, 1)[0], second_page_at > UINT32_MAX ? TIFF_VERSION_BIG : TIFF_VERSION_CLASSIC);
    const std::unique_ptr<Reader> reader = open_tiff(std::move(input), {});
    for (const int page : {1, 2}) {
      ASSERT_TRUE(reader->next_item());
      EXPECT_EQ(std::get<Array>(reader->read().value()).bytes()[0], std::byte(page));
    }
  }
}

}  // namespace
}  // namespace sigmill::test
