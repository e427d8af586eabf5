// Damaged files, full disks and what a format cannot hold each give a clear error.
#include <sys/mman.h>

#include "audio_fixture.h"

namespace sigmill::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;

TEST(Audio, ACutFileIsAnErrorWhereverItEnds) {
  for (const AudioFormat format : kAll) {
    const std::string bytes = encoded(format, noise(9000, Depth::i16, 2));
    for (const std::size_t size : {std::size_t{13}, std::size_t{42}, bytes.size() / 2, bytes.size() - 1}) {
      for (const Via via : {Via::file, Via::pipe}) {
        EXPECT_THAT(read_error(bytes.substr(0, size), via), ContainsRegex("cut short|damaged"))
            << name_of(format) << ' ' << size;
      }
    }
  }
}

TEST(Audio, DamageInsideAFileWithChecksumsIsAnError) {
  for (const AudioFormat format : {flac, ogg, opus}) {
    const std::string whole = encoded(format, noise(100'000));
    for (const std::size_t place : {whole.size() / 5, whole.size() / 2, whole.size() - 10}) {
      std::string bytes = whole;
      bytes[place] ^= 0x55;
      EXPECT_THAT(read_error(bytes), HasSubstr("damaged")) << name_of(format) << ' ' << place;
    }
  }
}

TEST(Audio, JoinedOggStreamsAreRefused) {
  const std::string bytes = encoded(ogg, noise(100));
  EXPECT_THAT(read_error(bytes + bytes), HasSubstr("a second Ogg stream"));
}

TEST(Audio, FilesOpenedAtOnceEachGetTheirOwnError) {
  const ScratchFolder folder;
  const std::string whole = encoded(wav, noise(10));
  const std::size_t codec = whole.find("fmt ") + 8;
  const std::array files = {folder.write("whole.wav", whole),
                            folder.write("codec.wav", std::string(whole).replace(codec, 2, "??")),
                            folder.write("channels.wav", std::string(whole).replace(codec + 2, 2, 2, '\0'))};
  const auto open_error = [&](std::size_t i) { return error_of([&] { header_of(files[i]); }); };
  const std::array alone = {open_error(0), open_error(1), open_error(2)};
  ASSERT_EQ(alone[0], "no error");
  ASSERT_THAT(alone[1], HasSubstr("unknown encoding"));
  ASSERT_NE(alone[1], alone[2]);
  thread_executor(3).for_each(files.size(), [&](std::size_t i) {
    for (int round = 0; round < 200; ++round) ASSERT_EQ(open_error(i), alone[i]);
  });
}

TEST(Audio, TextIsNoAudioWhateverItsName) {
  const ScratchFolder folder;
  for (const char* name : {"a.au", "a.snd", "a.vox", "a.gsm", "a.mp3"}) {
    for (const char* text : {"", "time,value\n0,1\n", "ID3 is a kind of tag", "\xFF\xFE>a", "RIFF1234WEBPVP8 "}) {
      InputFile file(folder.write(name, text));
      EXPECT_FALSE(is_audio(file)) << text;
    }
  }
}

TEST(Audio, AFullDiskIsAnErrorInEveryFormat) {
  const Item item = noise(9000);
  for (const AudioFormat format : kAll) {
    Descriptor disk(::memfd_create("disk", MFD_ALLOW_SEALING));
    ASSERT_EQ(::ftruncate(disk.number(), std::ssize(encoded(format, item)) - 1), 0);
    ASSERT_EQ(::fcntl(disk.number(), F_ADD_SEALS, F_SEAL_GROW), 0);
    OutputFile file(std::move(disk), true);
    EXPECT_THAT(error_of([&] { write_items(*make_audio_writer(format, file, {}), {item}); }), HasSubstr("cannot write"))
        << name_of(format);
  }
}

TEST(Audio, WhatAFormatCannotHoldIsRefusedWithAWayOut) {
  const auto refusal = [](AudioFormat format, const Layout& layout, const WriteOptions& options = {}) {
    return error_of([&] { encoded(format, {layout}, options); });
  };
  EXPECT_THAT(refusal(opus, audio_layout(Depth::i16, 1, 44100)), HasSubstr("cannot hold 44100 Hz"));
  EXPECT_THAT(refusal(flac, audio_layout(Depth::i16, 9)), HasSubstr("at most 8 channels"));
  EXPECT_THAT(refusal(flac, audio_layout(), {.depth = Depth::f32}), HasSubstr("8, 16 or 24 bits"));
  EXPECT_THAT(refusal(mp3, audio_layout()), HasSubstr("no length"));
  EXPECT_THAT(refusal(wav, audio_layout(Depth::i16, 1, 0.5)), HasSubstr("whole number"));
  EXPECT_THAT(refusal(wav, {}), HasSubstr("give --rate"));
  EXPECT_THAT(refusal(wav, {.kind = Kind::image}), HasSubstr("image cannot be written as audio"));
}

TEST(Audio, TwentyFourBitsInFourBytesAreNotReadAsPacked) {
  std::string wave = encoded(wav, noise(600, Depth::i32));
  wave[wave.find("fmt ") + 22] = 24;
  EXPECT_THAT(read_error(wave), HasSubstr("24-bit samples take 4 bytes each"));
}

}  // namespace
}  // namespace sigmill::test
