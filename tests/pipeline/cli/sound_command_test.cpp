// The stages for sound on files: their refusals, notices, pieces and marks, and the containers that FFmpeg reads.
#include <fmt/format.h>

#include "tests/support/array_shell.h"

namespace sigmill::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

class Sound : public ArrayShellTest {
 protected:
  void ffmpeg(const std::string& arguments) const { output_of("ffmpeg -nostdin -y -v error " + arguments); }
  bool has_ffmpeg() const { return run("command -v ffmpeg").status == 0; }

  static std::string words(std::initializer_list<std::uint32_t> values) {
    return {reinterpret_cast<const char*>(values.begin()), 4 * values.size()};
  }
};

TEST_F(Sound, ResampleRefusesWhatIsNoRate) {
  expect_refusal("sigmill resample --to 0 notes.wav -o o.wav", 2, "above 0");
  expect_refusal("sigmill resample --to 1 notes.wav -o o.wav", 1, "limit of 10000");
  expect_refusal("sigmill resample notes.wav -o o.wav", 2, "either --to");
  write_counting("a.npy", "(9,)", 9);
  expect_refusal("sigmill resample --to 8k a.npy -o o.npy", 1, "--rate");
}

TEST_F(Sound, TheSameRateChangesNoBitAndAPipeGivesWhatAFileDoes) {
  output_of("sigmill resample --to 16k dawn.wav -o same.wav && cmp same.wav dawn.wav");
  output_of("sigmill resample --to 44.1k then trim --start 2s dawn.wav -o a.wav");
  output_of(
      "cat dawn.wav | sigmill resample --to 44.1k - -o - | sigmill trim --start 2s - -o b.wav && cmp a.wav b.wav");
}

TEST_F(Sound, ASeriesKeepsItsDatesAndItsLevelAtANewRate) {
  folder.write("log.csv", "time,v\n2024-01-01 00:00:00,5\n2024-01-01 00:00:02,5\n2024-01-01 00:00:04,5\n");
  EXPECT_THAT(output_of("sigmill resample --to 1 log.csv -o - | cut -c1-19"),
              HasSubstr(":00:04\n2024-01-01 00:00:05\n"));
  EXPECT_EQ(result_of("resample --to 1 log.csv"), "(6,) 5 5 5 5 5 5");
}

TEST_F(Sound, CuePointsAndLoopsFollowTheRate) {
  const auto marks = [](std::uint32_t factor) {
    return std::array{
        "cue " + words({28, 1, 7, 100 * factor}) + "data" + words({0, 0, 100 * factor}),
        "smpl" + words({60, 0, 0, 62500 / factor, 60, 0, 0, 0, 1, 0, 7, 0, 200 * factor, 300 * factor - 1, 0, 0})};
  };
  std::string wav = read("notes.wav") + marks(1)[0] + marks(1)[1];
  folder.write("marked.wav", wav.replace(4, 4, words({static_cast<std::uint32_t>(wav.size() - 8)})));
  output_of("sigmill resample --to 48k marked.wav -o o.wav");
  for (const std::string& chunk : marks(3))
    EXPECT_NE(read("o.wav").find(chunk), std::string::npos) << chunk.substr(0, 4);
}

TEST_F(Sound, CutTakesEventsAsATableOrAsLabels) {
  write_values("a.npy", "(10,)", {0, 2, -3, 0, 0, 0, 4, 0, NAN, 5});
  EXPECT_EQ(output_of("sigmill events --above 1 --min-gap 3 a.npy"), "start\tend\tpeak\n1\t3\t3\n6\t10\t5\n");
  EXPECT_EQ(output_of("sigmill events --above 1 --min-length 2 --rate 4 --format labels a.npy -o -"),
            "0.25\t0.75\t3\n");
  for (const std::string table :
       {"start,end\n0.25,0.75\n1.5,1.75\n", "0.25\t0.75\t\r\n\\\t100\t200\r\n1.5\t1.75\ta, b\r\n",
        "Name;End (s);Start (s)\nx;0,75;0,25\ny;0:01.75;1500ms\n"}) {
    folder.write("at.txt", table);
    output_of("rm -rf out; sigmill cut --at at.txt --pad 1 --rate 4 a.npy -o 'out/{page}.npy'");
    EXPECT_THAT(listing("out"), ElementsAre("001.npy", "002.npy"));
    EXPECT_EQ(result_of("convert out/001.npy") + result_of("convert out/002.npy"), "(4,) 0 2 -3 0(3,) 0 4 0");
  }
}

TEST_F(Sound, EvenPiecesMakeUpTheWhole) {
  output_of(
      "cat dawn.wav | sigmill cut --every 1.7s - -o part.wav; sigmill concat part-*.wav -o all.wav; sigmill diff "
      "all.wav "
      "dawn.wav");
  EXPECT_THAT(output_of("sigmill info part-001.wav"), HasSubstr("27200 frames"));
}

TEST_F(Sound, PiecesOfASeriesKeepTheirDates) {
  folder.write("log.csv", "day,v\n2024-01-01,1\n2024-01-02,2\n2024-01-03,3\n2024-01-04,4\n");
  output_of("sigmill cut --every 2d --pad 1 log.csv -o part.csv");
  EXPECT_EQ(read("part-002.csv"), "day,v\n2024-01-02,2\n2024-01-03,3\n2024-01-04,4\n");
}

TEST_F(Sound, CutTellsOfEventsOutsideTheFileAndOfBadTables) {
  const auto cutting = [&](const std::string& table) {
    folder.write("at.csv", table);
    return "sigmill cut --at at.csv notes.wav -o o.wav";
  };
  expect_refusal(cutting("start,end\n50,51\n"), 1, "lies outside the input");
  expect_refusal(cutting("start,end\n1,0.5\n"), 2, "line 2: it ends at 0.5");
  expect_refusal(cutting("start,end\n0,1\n1,soon\n"), 2, "line 3: the end 'soon'");
  expect_refusal(cutting("sample,time\n0,1\n"), 2, "no columns start and end");
  expect_refusal(cutting("start,end,file\n0,1,a.wav\n0,1,b.wav\n"), 2, "a second file");
  const std::string said = notices_of(cutting("start,end\n0.5,50\n50,51\n"));
  EXPECT_THAT(said, HasSubstr("skipped 1 row of --at, from line 3"));
  EXPECT_THAT(said, HasSubstr("shortened 1 piece"));
}

TEST_F(Sound, SilenceHasNoLoudnessAndNoOffset) {
  output_of("sigmill gain --by 0 notes.wav -o silence.wav");
  EXPECT_THAT(notices_of("sigmill normalize --loudness -16 silence.wav -o o.wav && cmp o.wav silence.wav"),
              HasSubstr("no loudness"));
  EXPECT_THAT(output_of("sigmill stats --loudness silence.wav"), HasSubstr("\t-Inf\t-Inf\n"));
  EXPECT_THAT(notices_of("sigmill offset --to notes.wav silence.wav"), HasSubstr("constant"));
  EXPECT_THAT(notices_of("sigmill spectrogram --decibels silence.wav -o o.npy"), HasSubstr("--floor"));
  EXPECT_THAT(notices_of("sigmill spectrum --decibels silence.wav -o o.npy"), HasSubstr("-inf"));
}

TEST_F(Sound, LikelySlipsGetANotice) {
  EXPECT_THAT(notices_of("sigmill gain --by -6 notes.wav -o o.wav"), HasSubstr("write -6dB"));
  EXPECT_THAT(notices_of("sigmill normalize --peak 2 --depth f32 notes.wav -o o.wav"),
              HasSubstr("6.03 dB above full scale"));
  EXPECT_THAT(notices_of("sigmill normalize --peak 1 then gain --by -1 --depth f32 notes.wav -o o.wav"),
              Not(HasSubstr("notes")));
  EXPECT_THAT(notices_of("sigmill events --above 0.01 notes.wav"), HasSubstr("--min-gap"));
  std::vector<double> scene = random_values<double>(5000, 1);
  for (std::size_t i = 1; i < scene.size(); ++i) scene[i] = 0.98 * scene[i - 1] + 0.01 * scene[i];
  write_values("scene.npy", "(5000,)", scene);
  output_of(
      "sigmill trim --length 4940 --rate 8000 scene.npy -o a.wav; sigmill trim --start 1000 --rate 8000 scene.npy -o "
      "b.wav");
  EXPECT_THAT(notices_of("sigmill find --template b.wav a.wav"), HasSubstr("offset finds its place"));
  EXPECT_THAT(output_of("sigmill offset --to a.wav b.wav"), HasSubstr("\n1000\t0.125\t"));
}

TEST_F(Sound, ANarrowBandIsStoppedInFull) {
  Values tone(32000);
  for (std::size_t i = 0; i < tone.size(); ++i) tone[i] = std::sin(2 * M_PI * 350 / 8000 * static_cast<double>(i));
  write_values("tone.npy", "(32000,)", tone);
  const std::string stop = "bandstop --cutoff 348,352 --rate 8000 ";
  EXPECT_EQ(output_of("sigmill " + stop + "then trim --start 1.5s --length 1s then events --above -118dB tone.npy"),
            "start\tend\tpeak\n");
  output_of("sigmill compare " + stop + "tone.npy");
}

TEST_F(Sound, ContainersGiveTheirSoundWithoutTheEncodersDelay) {
  if (!has_ffmpeg()) GTEST_SKIP() << "ffmpeg makes the inputs";
  ffmpeg(
      "-i notes.wav -c:a alac a.m4a -c:a flac a.mkv -c:a pcm_s16be a.mov -c:a aac aac.m4a -c:a libopus -ar 48000 "
      "a.webm");
  for (const std::string name : {"a.m4a", "a.mkv", "a.mov"})
    output_of("cat " + name + " | sigmill convert - -o o.wav && sigmill diff o.wav notes.wav");
  EXPECT_THAT(output_of("sigmill info aac.m4a"), HasSubstr("aac.m4a: mp4, signal"));
  output_of("sigmill -q convert aac.m4a -o folder/ && test -f folder/aac.wav");
  const std::string frames = " | cut -f 2";
  for (const std::string name : {"aac.m4a", "a.webm"}) {
    EXPECT_EQ(output_of(fmt::format("sigmill resample --to 16k then stats {}{}", name, frames)),
              output_of("sigmill stats notes.wav" + frames));
    EXPECT_NEAR(std::stod(output_of("sigmill offset --to " + name + " notes.wav | tail -1")), 0, 0.3) << name;
  }
}

TEST_F(Sound, MatroskasCodecDelayIsRemoved) {
  if (!has_ffmpeg()) GTEST_SKIP() << "ffmpeg makes the input";
  ffmpeg("-i notes.wav -c:a aac -write_crc32 0 a.mkv");
  std::string file = read("a.mkv");
  // FFmpeg 5 states no delay for AAC, so one of 64 ms takes the place of the track's language.
  if (file.substr(0, file.find("A_AAC") + 32).find("\x56\xAA") == std::string::npos)
    file.replace(file.find("\x22\xB5\x9C\x83und"), 7, "\x56\xAA\x84\x03\xD0\x90\x00", 7);
  folder.write("a.mkv", file);
  EXPECT_NEAR(std::stod(output_of("sigmill offset --to a.mkv notes.wav | tail -1")), 0, 0.3);
}

TEST_F(Sound, ACutContainerIsAnError) {
  if (!has_ffmpeg()) GTEST_SKIP() << "ffmpeg makes the inputs";
  ffmpeg("-i dawn.wav a.m4a -movflags faststart first.m4a a.aac -c:a flac a.mkv -c:a flac -live 1 live.mkv");
  for (const std::string name : {"a.m4a", "first.m4a", "a.aac", "a.mkv", "live.mkv"}) {
    const std::string whole = read(name);
    folder.write("cut", whole.substr(0, whole.size() * 2 / 3));
    expect_refusal("sigmill convert cut -o o.wav", 1, "cut short");
    if (name != "a.m4a") {
      EXPECT_THAT(notices_of("sigmill stats --salvage cut"), HasSubstr("--salvage keeps")) << name;
    }
  }
}

TEST_F(Sound, DamageInMatroskaIsNotLeaptOver) {
  if (!has_ffmpeg()) GTEST_SKIP() << "ffmpeg makes the inputs";
  ffmpeg("-i notes.wav -cluster_time_limit 200 a.webm -cluster_time_limit 200 -live 1 live.webm");
  for (const std::string name : {"a.webm", "live.webm"}) {
    std::string file = read(name);
    folder.write("bad", file.replace(file.size() / 2, 1024, 1024, '\0'));
    expect_refusal("sigmill convert bad -o o.wav", 1, "Matroska stream is damaged");
    EXPECT_THAT(notices_of("sigmill convert --salvage bad -o o.wav"), HasSubstr("--salvage keeps")) << name;
    const std::string frames = output_of("sigmill stats o.wav | tail -1 | cut -f 2 | tr -d '\\n'");
    output_of(fmt::format("sigmill trim --length {} {} -o start.wav && sigmill diff o.wav start.wav", frames, name));
  }
}

TEST_F(Sound, APlaylistAndASilentVideoAreRefusedByName) {
  folder.write("list.m4a", "#EXTM3U\n#EXTINF:1,\nnotes.wav\n");
  expect_refusal("sigmill convert list.m4a -o o.wav", 1, "it is a playlist");
  if (!has_ffmpeg()) GTEST_SKIP() << "ffmpeg makes the video";
  ffmpeg("-i sky-1.png -c:v mpeg4 silent.mp4");
  expect_refusal("sigmill convert silent.mp4 -o o.wav", 1, "no sound track");
}

}  // namespace
}  // namespace sigmill::test
