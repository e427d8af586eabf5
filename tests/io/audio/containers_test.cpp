// The samples are found whatever other programs have put around them.
#include "audio_fixture.h"
#include "io/audio/metadata.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

TEST(Audio, TheSizesThatStreamingProgramsMakeUpAreNotBelieved) {
  const Item item = noise(500);
  for (const std::uint32_t size : {0U, 0x7FFFF000U, 0x7FFFFFFFU, 0xFFFFFFFFU}) {
    const std::string bytes = with_data_size(encoded(wav, item), size);
    for (const Via via : {Via::file, Via::pipe}) EXPECT_TRUE(decoded(bytes, via).values() == item.values()) << size;
  }
}

TEST(Audio, AVariableRateMp3WithNoXingHeaderIsReadToItsEnd) {
  std::vector<double> values = noise(3000).values();
  values.resize(100'000);
  std::string bytes = encoded(mp3, array_item(values, audio_layout()));
  EXPECT_GE(decoded(bytes + bytes).values().size(), 2 * values.size());
  bytes.replace(bytes.find("Xing"), 4, 4, '\0');
  EXPECT_GE(decoded(bytes).values().size(), values.size());
}

TEST(Audio, AWavsOtherChunksCannotKeepItsSamplesFromBeingRead) {
  const std::string plain = encoded(wav, noise(500, Depth::i8));
  const std::string mu_law = std::string(plain).replace(plain.find("fmt ") + 8, 1, "\7");
  const std::string comment(5000, 'c');
  const std::string tags = chunk("LIST", "INFO" + chunk("INAM", "odd") + chunk("ICMT", comment + '\0') + '\0');
  const ScratchFolder folder;
  for (const std::string& wave : {plain, mu_law}) {
    const std::vector<double> expected = library_values(folder.write("in.wav", wave));
    for (const std::string& other : {chunk("PEAK", "none"), chunk("note", "unpadded!"),
                                     chunk("cue ", words_of({9000}) + std::string(std::size_t{9000} * 24, '\0'))}) {
      SCOPED_TRACE(other.substr(0, 4));
      const std::string bytes = std::string(wave).insert(wave.find("data"), other + tags);
      for (const Via via : {Via::file, Via::pipe}) EXPECT_TRUE(decoded(bytes, via).values() == expected);
      EXPECT_TRUE(header_of(folder.write("in.wav", bytes)).audio->tags ==
                  (std::map<AudioTag, std::string>{{AudioTag::title, "odd"}, {AudioTag::comment, comment}}));
    }
  }
}

TEST(Audio, BadPeaksAndLargeChunksArePassedOverInAiffAndCaf) {
  using namespace std::string_literals;
  const Item item = noise(500);
  for (const auto& [format, other] : {std::pair(aiff, "PEAK\0\0\0\4none"s),
                                      {aiff, "ANNO\0\0\x30\0"s + std::string(0x3000, 'a')},
                                      {caf, "peak\0\0\0\0\0\0\0\4none"s},
                                      {caf, "free\0\0\0\0\0\2\0\0"s + std::string(0x20000, '\0')}}) {
    SCOPED_TRACE(other.substr(0, 4));
    const std::string bytes = encoded(format, item);
    for (const std::size_t place : {bytes.find(format == aiff ? "SSND" : "data"), bytes.size()}) {
      EXPECT_TRUE(decoded(std::string(bytes).insert(place, other)).values() == item.values());
    }
  }
}

TEST(Audio, WhatFollowsTheSamplesOfAW64IsNoSound) {
  const Item item = noise(501);
  std::string bytes = encoded(w64, item);
  bytes.resize(round_up(bytes.size(), 8));
  bytes += "junk" + bytes.substr(bytes.find("data") + 4, 12) + words_of({32, 0, 7, 7});
  EXPECT_TRUE(decoded(bytes).values() == item.values());
}

TEST(Audio, AnAlacFileMayHaveALongTableOfPackets) {
  const std::vector<double> values = noise(9000).values();
  std::vector<short> levels(values.size());
  std::ranges::transform(values, levels.begin(), [](double value) { return static_cast<short>(value * 4096); });
  const ScratchFolder folder;
  const std::filesystem::path path = folder / "in.caf";
  SF_INFO info{.samplerate = kRate, .channels = 1, .format = SF_FORMAT_CAF | SF_FORMAT_ALAC_16};
  SNDFILE* const file = sf_open(path.c_str(), SFM_WRITE, &info);
  sf_write_short(file, levels.data(), std::ssize(levels));
  sf_close(file);
  InputFile input(path);
  std::string bytes(input.peek(input.size().value()));
  const std::size_t table = bytes.find("pakt") + 12;
  bytes.insert(table + static_cast<unsigned char>(bytes[table - 1]), 0x20000, '\0');
  bytes[table - 3] = 2;
  EXPECT_TRUE(decoded(bytes).values() == library_values(path));
}

TEST(Audio, AnMp3IsReadWhateverTagsStandAroundIt) {
  using namespace std::string_literals;
  const std::string bare = encoded(mp3, noise(9000));
  const std::vector<double> expected = decoded(bare).values();
  const std::string title = "TIT2\0\0\0\2\0\0\0a"s;
  const std::string tag = "ID3\3\0\0\0\0\0\x0C"s + title;
  const std::string with_footer = "ID3\4\0\x10\0\0\0\x0C"s + title + "3DI\4\0\x10\0\0\0\x0C"s;
  const ScratchFolder folder;
  for (const std::string& lead : {tag, tag + std::string(700, '\0'), tag + tag, with_footer}) {
    EXPECT_TRUE(decoded(lead + bare).values() == expected);
    EXPECT_EQ(header_of(folder.write("in.mp3", lead + bare)).audio->tags.at(AudioTag::title), "a");
  }
  const std::string item = words_of({1, 0}) + "Gain\0001"s;
  const auto ape_end = [](std::uint32_t flags) { return "APETAGEX" + words_of({2000, 46, 1, flags, 0, 0}); };
  const std::string gained = bare + ape_end(0xA0000000) + item + ape_end(0x80000000);
  EXPECT_TRUE(decoded(gained).values() == expected);
  EXPECT_EQ(decoded(gained + gained).values().size(), decoded(bare + bare).values().size());
}

TEST(Audio, AnythingButMoreFramesMayFollowAnMp3) {
  const std::string counted = encoded(mp3, noise(9000));
  const std::string uncounted = std::string(counted).replace(counted.find("Xing"), 4, 4, '\0');
  const std::string lyrics = "LYRICSBEGIN" + std::string(70'000, 'l');
  for (const std::string& bytes : {counted, uncounted}) {
    const std::vector<double> expected = decoded(bytes).values();
    for (const std::string& rest : {lyrics, std::string(5000, '\0')}) {
      EXPECT_TRUE(decoded(bytes + rest).values() == expected);
    }
    EXPECT_THAT(read_error(std::string(bytes).append(lyrics).append(bytes)),
                HasSubstr("byte " + std::to_string(bytes.size()) + ": the MPEG stream is damaged"));
  }
  const std::string tagged = counted + lyrics + "TAGa" + std::string(124, '\0');
  EXPECT_EQ(header_of(ScratchFolder().write("in.mp3", tagged)).audio->tags.at(AudioTag::title), "a");
}

TEST(Audio, TheWorkingFolderHasNoSayInAnMp3) {
  const std::string bytes = encoded(mp3, noise(9000));
  const ScratchFolder folder;
  std::filesystem::create_directory(folder / ".AppleDouble");
  const std::filesystem::path before = std::filesystem::current_path();
  std::filesystem::current_path(folder / ".");
  const std::string error = read_error(bytes);
  std::filesystem::current_path(before);
  EXPECT_EQ(error, "no error");
}

}  // namespace
}  // namespace sigmill::test
