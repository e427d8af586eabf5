// Tags, speakers and marks follow the sound.
#include "io/audio/metadata.h"
#include "audio_fixture.h"
#include "io/audio/ogg_pages.h"

namespace sigmill::test {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;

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
