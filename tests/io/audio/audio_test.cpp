#include "io/audio/audio.h"

#include <sndfile.h>
#include <sys/mman.h>

#include <cmath>
#include <numbers>

#include "io/audio/metadata.h"
#include "io/audio/ogg_pages.h"
#include "tests/support/file_io.h"

namespace sigmill::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using enum AudioFormat;

constexpr std::array kLossless = {wav, aiff, flac, caf, w64, au};
constexpr std::array kAll = {wav, aiff, flac, caf, w64, au, ogg, opus, mp3};
constexpr int kRate = 48000;

Layout audio_layout(Depth depth = Depth::i16, std::size_t channels = 1, double rate = kRate) {
  return {.channels = channels, .depth = depth, .audio = true, .axis = {.steps = rate, .unit = "s"}};
}

/// Random values that `depth` holds exactly.
Item noise(std::size_t frames, Depth depth = Depth::i16, std::size_t channels = 1, std::size_t chunk_rows = 1000) {
  std::vector<double> values = random_values<double>(frames * channels, frames);
  const double levels = depth == Depth::f32 ? 0x1p23 : std::ldexp(1.0, bits_of(depth) - 1);
  for (double& value : values) value = std::floor(value * levels) / levels;
  return array_item(values, audio_layout(depth, channels), chunk_rows);
}

std::string encoded(AudioFormat format, const Item& item, const WriteOptions& options = {}, Via via = Via::file,
                    const Header& header = {}) {
  return output_of(via,
                   [&](OutputFile& file) { write_items(*make_audio_writer(format, file, options), {item}, header); });
}

Item decoded(std::string_view bytes, Via via = Via::file) {
  return with_input(bytes, via, [](InputFile file) {
    EXPECT_TRUE(is_audio(file));
    return read_items(*open_audio(std::move(file), {})).at(0);
  });
}

std::string read_error(std::string_view bytes, Via via = Via::file) {
  return with_input(bytes, via,
                    [](InputFile file) { return error_of([&] { read_items(*open_audio(std::move(file), {})); }); });
}

Header header_of(const std::filesystem::path& path) { return open_audio(InputFile(path), {})->next_item().value(); }

/// The oracle: libsndfile on its own.
std::vector<double> library_values(const std::filesystem::path& path) {
  SF_INFO info{};
  SNDFILE* const file = sf_open(path.c_str(), SFM_READ, &info);
  if (file == nullptr) throw std::runtime_error(sf_strerror(nullptr));
  std::vector<double> values(info.frames * info.channels);
  values.resize(sf_read_double(file, values.data(), std::ssize(values)));
  sf_close(file);
  return values;
}

std::string with_data_size(std::string wave, std::uint32_t size) {
  return wave.replace(wave.find("data") + 4, 4, reinterpret_cast<const char*>(&size), 4);
}

TEST(Audio, LosslessFormatsKeepEveryValueAndTheDepth) {
  const ScratchFolder folder;
  for (const AudioFormat format : kLossless) {
    for (const Depth depth : {Depth::i8, Depth::i16, Depth::i24, Depth::i32, Depth::f32, Depth::f64}) {
      if (format == flac && bits_of(depth) > 24) continue;
      for (const auto& [frames, channels] : {std::pair(0, 1), {1, 1}, {1001, 1}, {1000, 2}, {333, 3}}) {
        SCOPED_TRACE(testing::Message() << name_of(format) << ' ' << name_of(depth) << ' ' << frames);
        const Item item = noise(frames, depth, channels);
        const std::string bytes = encoded(format, item);
        ASSERT_EQ(read_error(bytes), "no error");
        const Item back = decoded(bytes);
        EXPECT_EQ(back.values().size(), item.values().size());
        EXPECT_TRUE(back.values() == item.values());
        EXPECT_EQ(bits_of(back.layout.depth), bits_of(depth));
        EXPECT_EQ(back.layout.channels, channels);
        EXPECT_EQ(back.layout.axis, item.layout.axis);
        if (frames > 0) {
          EXPECT_TRUE(library_values(folder.write("out", bytes)) == item.values());
        }
      }
    }
  }
}

TEST(Audio, AllSixteenBitValuesSurviveOnEverySimdLevel) {
  std::vector<float> values(65536);
  for (int level = 0; level < 65536; ++level) values[level] = static_cast<float>(level - 32768) / 32768;
  for_each_simd_level(
      [&] { EXPECT_TRUE(decoded(encoded(wav, array_item(values, audio_layout()))).values<float>() == values); });
}

TEST(Audio, NoFrameIsLostAtAChunksEdgeInAFileOrAPipe) {
  for (const AudioFormat format : {wav, flac}) {
    for (const Depth depth : {Depth::i16, Depth::i24}) {
      const std::size_t edge = kChunkBytes / (depth == Depth::i16 ? 12 : 24);
      for (const std::size_t frames : {edge - 1, edge, edge + 1}) {
        const Item item = noise(frames, depth, 3);
        const std::string bytes = encoded(format, item);
        for (const Via via : {Via::file, Via::pipe}) EXPECT_TRUE(decoded(bytes, via).values() == item.values());
      }
    }
  }
}

TEST(Audio, BytesDependOnNeitherChunksNorTheClock) {
  for (const AudioFormat format : kAll) {
    const std::string bytes = encoded(format, noise(9000, Depth::f32, 2, 9000));
    EXPECT_TRUE(bytes == encoded(format, noise(9000, Depth::f32, 2, 77))) << name_of(format);
    EXPECT_EQ(bytes.find("PEAK"), std::string::npos) << name_of(format);
  }
}

TEST(Audio, RoundsTiesToEvenAndCountsWhatItClips) {
  const Item item = array_item<double>({0.5 / 32768, 1.5 / 32768, -0.4 / 32768, 1.5, -2, NAN}, audio_layout());
  for (const AudioFormat format : kLossless) {
    std::vector<std::string> notices;
    const std::string bytes = encoded(format, item, {.notify = [&](const auto& text) { notices.push_back(text); }});
    EXPECT_THAT(decoded(bytes).values(), ElementsAre(0, 2.0 / 32768, 0, 32767.0 / 32768, -1, 0));
    EXPECT_THAT(notices, ElementsAre(HasSubstr("2 values clipped; a gain of -6.03 dB"), HasSubstr("1 missing value")));
  }
  EXPECT_THAT(error_of([&] { encoded(wav, item, {.clip_is_error = true}); }), HasSubstr("2 values clipped"));
  const Item loud = array_item<float>({1, -1.5}, audio_layout(Depth::i32));
  EXPECT_THAT(decoded(encoded(wav, loud)).values(), ElementsAre(1 - 0x1p-31, -1));
  EXPECT_THAT(decoded(encoded(wav, loud, {.depth = Depth::f32})).values(), ElementsAre(1, -1.5));
}

TEST(Audio, AnIntegerArraySpansFullScale) {
  const Item item = array_item<std::uint8_t>({0, 128, 192}, {.axis = {.steps = 8000, .unit = "s"}});
  EXPECT_THAT(decoded(encoded(wav, item)).values(), ElementsAre(-1, 0, 0.5));
}

TEST(Audio, LossyFormatsKeepLengthTimingAndChannelOrder) {
  for (const auto& [format, channels] : {std::pair(ogg, 2), {ogg, 6}, {ogg, 7}, {opus, 2}, {opus, 3}, {mp3, 2}}) {
    SCOPED_TRACE(testing::Message() << name_of(format) << ' ' << channels);
    constexpr int kFrames = 10'001;
    std::vector<double> values;
    for (int frame = 0; frame < kFrames; ++frame) {
      for (int channel = 0; channel < channels; ++channel) {
        const double turns = (channel == 3 ? 0 : 300.0 * (channel + 1)) * frame / kRate;  // Vorbis mangles the LFE.
        values.push_back(0.5 * std::sin(std::numbers::pi * frame / kFrames) * std::sin(2 * std::numbers::pi * turns));
      }
    }
    const Item item = array_item(values, audio_layout(Depth::f32, channels));
    const std::vector<double> back = decoded(encoded(format, item, {.quality = 90})).values();
    ASSERT_EQ(back.size(), values.size());
    EXPECT_TRUE(testing::Value(back, Pointwise(DoubleNear(0.1), values)));
  }
}

TEST(Audio, VorbisTakesOneHugeChunkOrNone) {
  for (const std::size_t frames : {0, 2'200'000}) {
    const std::string bytes = encoded(ogg, array_item(std::vector<float>(frames), audio_layout(), frames));
    EXPECT_EQ(header_of(ScratchFolder().write("out", bytes)).layout.length, frames);
  }
}

TEST(Audio, WavAndOggOfUnknownLengthGoThroughPipes) {
  for (const Depth depth : {Depth::i8, Depth::i24, Depth::f32}) {
    Item item = noise(1001, depth);
    item.layout.length.reset();
    for (const Via out : {Via::file, Via::pipe}) {
      const std::string bytes = encoded(wav, item, {}, out);
      for (const Via in : {Via::file, Via::pipe}) EXPECT_TRUE(decoded(bytes, in).values() == item.values());
    }
    EXPECT_EQ(decoded(encoded(ogg, item, {}, Via::pipe), Via::pipe).values().size(), 1001);
  }
}

TEST(Audio, TheSizesThatStreamingProgramsMakeUpAreNotBelieved) {
  const Item item = noise(500);
  for (const std::uint32_t size : {0U, 0x7FFFF000U, 0x7FFFFFFFU, 0xFFFFFFFFU}) {
    const std::string bytes = with_data_size(encoded(wav, item), size);
    for (const Via via : {Via::file, Via::pipe}) EXPECT_TRUE(decoded(bytes, via).values() == item.values()) << size;
  }
}

TEST(Audio, WavPassesFourGibibytes) {
  constexpr std::int64_t kFrames = (std::int64_t{1} << 31) + 500;
  const ScratchFolder folder;
  const auto sparse = [&](const std::string& header) {
    std::filesystem::path path = folder.write("long", header);
    std::filesystem::resize_file(path, header.size() + 2 * kFrames);
    return path;
  };
  Header header{audio_layout()};
  header.layout.length = kFrames;
  const std::string rf64 =
      output_of(Via::file, [&](OutputFile& file) { make_audio_writer(wav, file, {})->begin(header); });
  EXPECT_TRUE(rf64.starts_with("RF64"));
  SF_INFO info{};
  sf_close(sf_open(sparse(rf64).c_str(), SFM_READ, &info));
  EXPECT_EQ(info.frames, kFrames);
  const std::string riff = encoded(wav, noise(0));
  for (const std::string& start : {rf64, with_data_size(riff, 0xFFFFFFFF), with_data_size(riff, 1000)}) {
    EXPECT_EQ(header_of(sparse(start)).layout.length, kFrames);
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

TEST(Audio, TagsAndSpeakersAreKept) {
  const ScratchFolder folder;
  const AudioMetadata metadata{.tags = {{AudioTag::title, "Étude"}, {AudioTag::artist, "Us"}}, .speakers = 0x60F};
  const auto kept = [&](AudioFormat format, std::size_t channels) {
    const Header header{.audio = std::make_shared<AudioMetadata>(metadata)};
    return *header_of(folder.write("out", encoded(format, noise(999, Depth::i16, channels), {}, Via::file, header)))
                .audio;
  };
  for (const AudioFormat format : {wav, flac, ogg, opus, mp3, caf, aiff}) {
    EXPECT_EQ(kept(format, 2).tags, metadata.tags) << name_of(format);
  }
  EXPECT_EQ(kept(wav, 6).speakers, metadata.speakers);
}

TEST(Audio, SpeakersFollowPickedChannelsOrAreLeftOut) {
  const ScratchFolder folder;
  const auto kept = [&](const AudioMetadata& metadata, const std::vector<std::size_t>& channels) {
    Item item = noise(9, Depth::i16, channels.size());
    item.layout.stored_channels = channels;
    const Header header{.audio = std::make_shared<AudioMetadata>(metadata)};
    return *header_of(folder.write("out", encoded(wav, item, {}, Via::file, header))).audio;
  };
  EXPECT_EQ(kept({.speakers = 0x60F}, {0, 4, 5}).speakers, 0x601);
  EXPECT_NE(kept({.speakers = 0x603}, {3, 2, 1, 0}).speakers, 0x603);
  EXPECT_TRUE(kept({.ambisonic = true}, {0, 1, 2}).ambisonic);
  EXPECT_FALSE(kept({.ambisonic = true}, {1, 2, 3}).ambisonic);
}

TEST(Audio, RealFilesReadAsLibsndfileReadsThemAndTheCutOneIsReported) {
  SKIP_WITHOUT_DATA();
  std::size_t count = 0;
  for (const char* folder : {"wav", "audio"}) {
    for (const auto& entry : std::filesystem::directory_iterator(data_folder() / folder)) {
      if (entry.path().extension() == ".m4a") continue;  // libsndfile has no AAC.
      SCOPED_TRACE(entry.path());
      ++count;
      const std::string bytes = read_file(entry.path());
      const bool cut = entry.path().string().ends_with("early-eof.wav");
      const std::vector<double> expected = library_values(entry.path());
      for (const Via via : {Via::file, Via::pipe}) {
        if (cut) {
          EXPECT_THAT(read_error(bytes, via), HasSubstr("cut short"));
        } else {
          EXPECT_TRUE(decoded(bytes, via).values() == expected);
        }
      }
    }
  }
  EXPECT_GE(count, 15);
}

std::string words_of(const std::vector<std::uint32_t>& words) {
  return {reinterpret_cast<const char*>(words.data()), words.size() * sizeof(std::uint32_t)};
}

std::string chunk(const char* id, const std::string& content) {
  return id + words_of({static_cast<std::uint32_t>(content.size())}) + content;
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

TEST(Audio, TwentyFourBitsInFourBytesAreNotReadAsPacked) {
  std::string wave = encoded(wav, noise(600, Depth::i32));
  wave[wave.find("fmt ") + 22] = 24;
  EXPECT_THAT(read_error(wave), HasSubstr("24-bit samples take 4 bytes each"));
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

TEST(Audio, OpusTracksWithoutSpeakersKeepTheirOrder) {
  std::string bytes = encoded(opus, noise(2000, Depth::i16, 3));
  bytes[bytes.find("OpusHead") + 18] = '\xFF';
  bytes.replace(kOggChecksumOffset, 4, words_of({ogg_checksum(bytes.substr(0, bytes.find("OggS", 1)))}));
  EXPECT_TRUE(decoded(bytes).values() == library_values(ScratchFolder().write("in.opus", bytes)));
}

TEST(Audio, MarksMoveWithTheSoundAndThoseCutOffGo) {
  const auto cue = [](std::uint32_t id, std::uint32_t frame) {
    return words_of({id, frame}) + "data" + words_of({0, 0, frame});
  };
  const auto label = [](std::uint32_t id) { return "labl" + words_of({8, id}) + std::string("hit\0", 4); };
  const auto loop = [](std::uint32_t from) {
    return words_of({0, 0, 0, 60, 0, 0, 0, 1, 0, 1, 0, from, from + 50, 0, 0});
  };
  const auto bext = [](std::uint32_t time) {
    return std::string(338, 'x') + words_of({time, 0}) + std::string(256, '\0');
  };
  const std::string wave = encoded(wav, noise(999)) +
                           chunk("cue ", words_of({3}) + cue(1, 10) + cue(2, 300) + cue(3, 900)) +
                           chunk("LIST", "adtl" + label(1) + label(2)) + chunk("smpl", loop(200)) +
                           chunk("iXML", "<a/>") + chunk("bext", bext(5000));
  const ScratchFolder folder;
  const Header header = header_of(folder.write("in.wav", wave));
  EXPECT_THAT(encoded(wav, noise(999), {}, Via::file, header),
              EndsWith(wave.substr(wave.rfind("cue "), wave.rfind("bext") - wave.rfind("cue "))));

  Item part = noise(500);
  part.layout.length = 500;
  part.layout.axis.origin = 100.0 / kRate;
  const std::string moved = encoded(wav, part, {}, Via::file, header);
  EXPECT_THAT(moved, HasSubstr(chunk("bext", bext(5100)) + "data"));
  EXPECT_EQ(moved.substr(4, 4), words_of({static_cast<std::uint32_t>(moved.size() - 8)}));
  EXPECT_THAT(moved, EndsWith(chunk("cue ", words_of({1}) + cue(2, 200)) + chunk("LIST", "adtl" + label(2)) +
                              chunk("smpl", loop(100))));
  EXPECT_EQ(library_values(folder.write("out.wav", moved)), part.values());
  EXPECT_EQ(decoded(moved, Via::pipe).values(), part.values());
}

}  // namespace
}  // namespace sigmill::test
