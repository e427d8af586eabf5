// Files that the libraries behind our readers and writers would get wrong without a word.
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using namespace std::string_literals;

class LibraryQuirks : public ShellTest {
 protected:
  /// notes.wav with a title and an artist, whose length is odd.
  void write_tagged(const std::string& name, const std::string& artist) const {
    const auto word = [](std::size_t value) {
      return std::string{char(value), char(value >> 8), char(value >> 16), '\0'};
    };
    const std::string list = "INFOINAM" + word(2) + "a\0IART"s + word(artist.size() + 1) + artist + '\0';
    std::string wave = read("notes.wav").insert(36, "LIST" + word(list.size()) + list);
    folder.write(name, wave.replace(4, 4, word(wave.size() - 8)));
  }
};

TEST_F(LibraryQuirks, APaddedLastStripOfADeflatedTiffIsRead) {
  // 100 x 50 pixels of 200, in two strips of 32 rows.
  folder.write("padded.tif",
               "\x49\x49\x2a\x00\x50\x00\x00\x00\x78\x9c\xed\xc1\x31\x01\x00\x00\x00\xc2\xa0\xfe\xcd\x16"
               "\xcb\x16\x5e\x40\x01\x00\x00\x7c\x0c\x82\x7f\xc4\x88\x00\x78\x9c\xed\xc1\x31\x01\x00\x00"
               "\x00\xc2\xa0\xfe\xcd\x16\xcb\x16\x5e\x40\x01\x00\x00\x7c\x0c\x82\x7f\xc4\x88\x00\x08\x00"
               "\x00\x00\x24\x00\x00\x00\x1b\x00\x00\x00\x1b\x00\x00\x00\x09\x00\x00\x01\x04\x00\x01\x00"
               "\x00\x00\x64\x00\x00\x00\x01\x01\x04\x00\x01\x00\x00\x00\x32\x00\x00\x00\x02\x01\x04\x00"
               "\x01\x00\x00\x00\x08\x00\x00\x00\x03\x01\x04\x00\x01\x00\x00\x00\x08\x00\x00\x00\x06\x01"
               "\x04\x00\x01\x00\x00\x00\x01\x00\x00\x00\x11\x01\x04\x00\x02\x00\x00\x00\x40\x00\x00\x00"
               "\x15\x01\x04\x00\x01\x00\x00\x00\x01\x00\x00\x00\x16\x01\x04\x00\x01\x00\x00\x00\x20\x00"
               "\x00\x00\x17\x01\x04\x00\x02\x00\x00\x00\x48\x00\x00\x00\x00\x00\x00\x00"s);
  EXPECT_EQ(output_of("sigmill stats padded.tif | cut -f2-4"), "count\tmin\tmax\n5000\t200\t200\n");
}

TEST_F(LibraryQuirks, OddTagsLeaveAReadableFile) {
  write_tagged("overlong.wav", "\xc1\xaa\xcd\xa8!");
  output_of("sigmill convert overlong.wav -o a.flac && sigmill diff a.flac notes.wav");
  // A block of 9,012 bytes after the stream's first, with one comment of 9,000.
  const std::string comments = "\4\0\x23\x34\0\0\0\0\1\0\0\0\x28\x23\0\0ALBUM="s + std::string(8994, 'a');
  folder.write("long.flac", read("a.flac").insert(42, comments));
  EXPECT_THAT(run("sigmill convert long.flac -o a.aiff").err, ::testing::HasSubstr("left out"));
  output_of("sigmill diff a.aiff notes.wav");
}

TEST_F(LibraryQuirks, StreamsThatWouldBeReadInPartAreRefused) {
  output_of(
      "sigmill convert notes.wav -o a.flac; sigmill convert notes.wav -o a.mp3; sigmill convert notes.wav -o a.npy");
  output_of(
      "sigmill convert a.npy --rate 22050 -o b.mp3; cat a.flac a.flac > joined.flac; cat a.mp3 b.mp3 > joined.mp3");
  output_of("(cat a.mp3; printf 'some junk'; cat a.mp3) > gap.mp3; cat a.mp3 a.mp3 | sigmill info -");
  expect_refusal("sigmill convert joined.flac -o o.wav", 1, "a second FLAC stream");
  expect_refusal("sigmill convert joined.mp3 -o o.wav", 1, "the sample rate or the channels change");
  expect_refusal("sigmill convert gap.mp3 -o o.wav", 1, "the MPEG stream is damaged");
}

}  // namespace
}  // namespace sigmill::test
