// What is written is read back: values, depths and lengths, through files and pipes.
#include <numbers>

#include "audio_fixture.h"

namespace sigmill::test {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;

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

}  // namespace
}  // namespace sigmill::test
