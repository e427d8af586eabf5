// sigmill find as users run it: places, order, channels, refusals, its reference and its recipes.
#include <fmt/format.h>

#include <cmath>

#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

class FindCommand : public ShellTest {
 protected:
  /// `shape` is as in "(20, 30)".
  template <class T = double>
  void write_values(const std::string& name, const std::string& shape, const std::vector<T>& values) const {
    write_npy(name, sizeof(T) == 1 ? "|u1" : "<f8", shape, std::as_bytes(std::span(values)));
  }
  void write_values(const std::string& name, const std::vector<double>& values) const {
    write_values(name, fmt::format("({},)", values.size()), values);
  }

  /// A file's samples as the reader gives them.
  std::vector<double> samples_of(const std::string& path) const {
    output_of(fmt::format("sigmill convert '{}' --depth f64 -o samples.npy", path));
    const std::string bytes = read("samples.npy");
    const std::size_t start = bytes.find('\n', 10) + 1;
    std::vector<double> values((bytes.size() - start) / sizeof(double));
    bytes.copy(reinterpret_cast<char*>(values.data()), bytes.size() - start, start);
    return values;
  }

  /// The fields of the hits, without the header: "12 34;56 78;".
  std::string hits(const std::string& options, const std::string& fields = "1") const {
    return output_of(fmt::format("sigmill find {} | tail -n +2 | cut -f {} | tr '\\t\\n' ' ;'", options, fields));
  }

  void expect_reference_agrees(const std::string& options) const {
    EXPECT_THAT(output_of("sigmill compare find " + options), HasSubstr("verdict      pass")) << options;
  }

  /// The excerpt is 40 dB down, under noise as strong as itself.
  void expect_quiet_excerpt_found(const std::string& path, std::size_t start, std::size_t length) const {
    const std::vector<double> all = samples_of(path);
    double squares = 0;
    for (std::size_t i = 0; i < length; ++i) squares += all.at(start + i) * all.at(start + i);
    std::vector<double> excerpt = random_values<double>(length, 1);
    for (std::size_t i = 0; i < length; ++i) {
      excerpt[i] = 0.01 * (all[start + i] + excerpt[i] * std::sqrt(3 * squares / double(length)));
    }
    write_values("excerpt.npy", excerpt);
    EXPECT_EQ(hits(fmt::format("--template excerpt.npy '{}'", path)), fmt::format("{};", start));
    expect_reference_agrees(fmt::format("--template excerpt.npy --top 5 '{}'", path));
  }

  /// The patch of 40x30 has a fifth of the contrast, and is rounded to whole levels.
  void expect_dim_patch_found(const std::string& path, std::size_t width, std::size_t left, std::size_t top) const {
    const std::vector<double> all = samples_of(path);
    std::vector<double> patch;
    for (std::size_t y = top; y < top + 30; ++y) {
      for (std::size_t i = 0; i < 40 * 3; ++i) patch.push_back(std::round(9 + all.at((y * width + left) * 3 + i) / 5));
    }
    write_values("patch.npy", "(30, 40, 3)", patch);
    EXPECT_EQ(hits(fmt::format("--template patch.npy '{}'", path), "1,2"), fmt::format("{} {};", left, top));
    expect_reference_agrees(fmt::format("--template patch.npy --top 5 '{}'", path));
  }
};

TEST_F(FindCommand, FindsAQuietNoisyExcerptToTheSample) { expect_quiet_excerpt_found("notes.wav", 8123, 4000); }

TEST_F(FindCommand, FindsAQuietNoisyExcerptOfARealRecordingToTheSample) {
  SKIP_WITHOUT_DATA();
  expect_quiet_excerpt_found(data_folder() / "audio/speech.ogg", 123'457, 11'025);
}

TEST_F(FindCommand, FindsADimmedPatchToThePixel) { expect_dim_patch_found("hills.png", 320, 171, 43); }

TEST_F(FindCommand, FindsADimmedPatchOfARealPhotoToThePixel) {
  SKIP_WITHOUT_DATA();
  expect_dim_patch_found(data_folder() / "photos/astronaut.png", 512, 203, 91);
}

TEST_F(FindCommand, TiesGoToTheEarlierAndOverlappingHitsAreLeftOut) {
  folder.write("s.txt", "0\n1\n0\n1\n0\n1\n0\n5\n5\n5\n5\nNaN\n1\n0\n");
  EXPECT_EQ(output_of("sigmill find --template 0,1,0 s.txt"), "sample\ttime\tscore\n0\t0\t1\n");
  for (const std::string method : {"fft", "direct"}) {
    const std::string line = "--template 0,1,0 s.txt --method " + method;
    EXPECT_EQ(hits(line + " --top 9", "1,3"), "0 1;4 1;7 0;");
    EXPECT_EQ(hits(line + " --min-score 1"), "0;4;");
    EXPECT_EQ(hits(line + " --min-score 1 --top 1"), "0;");
    EXPECT_EQ(hits(line + " --min-score 1 --distance 2"), "0;2;4;");
  }
  EXPECT_EQ(hits("--template 1,2,4 --min-score 0.999 s.txt"), "");
}

TEST_F(FindCommand, EqualsTheReferenceAcrossBlocksWithGapsTiesAndPlateaus) {
  std::vector<double> values = random_values<double>(150'000, 2);
  const std::vector<double> wanted = random_values<double>(120, 3);
  for (std::size_t i = 25'000; i < 80'000; ++i) values[i] = 1000 + wanted[i % 120];
  std::fill(values.begin() + 90'000, values.begin() + 120'000, 0.1);
  for (std::size_t i = 7; i < values.size(); i += 9973) values[i] = std::nan("");
  write_values("signal.npy", values);
  write_values("sound.npy", wanted);
  write_values("image.npy", "(625, 240)", values);
  write_values("patch.npy", "(10, 12)", wanted);
  for (const std::string line : {"--template sound.npy signal.npy", "--template patch.npy image.npy"}) {
    for (const char* options : {" --top 7", " --min-score -1", " --min-score 0.2 --distance 3 --method direct"}) {
      expect_reference_agrees(line + options);
    }
    EXPECT_EQ(hits(line + " --min-score -1 -j 1", "1-3"), hits(line + " --min-score -1 -j 5", "1-3"));
  }
}

TEST_F(FindCommand, TakesATemplateLongerThanAChunk) {
  const std::vector<double> values = random_values<double>(300'000, 4);
  write_values("long.npy", values);
  write_values("most.npy", {values.begin() + 54'321, values.begin() + 254'321});
  EXPECT_EQ(hits("--template most.npy long.npy", "1,3"), "54321 1;");
  EXPECT_EQ(hits("--template long.npy long.npy", "1,3"), "0 1;");
}

TEST_F(FindCommand, TheSideWithMoreChannelsIsMixedDownAndAlphaIsIgnored) {
  output_of("printf '0.5,0.25\\n0,0.25\\n' >pan.txt && sigmill convolve --kernel pan.txt dawn.wav -o stereo.wav");
  output_of("sigmill trim --start 777 --length 500 stereo.wav -o part.wav");
  EXPECT_EQ(hits("--template part.wav stereo.wav", "1,3"), "777 1;");
  EXPECT_EQ(hits("--template part.wav dawn.wav"), "777;");
  EXPECT_EQ(hits("--template call.wav stereo.wav"), "24000;");

  const std::vector<std::uint8_t> pixels = random_values<std::uint8_t>(20 * 30 * 4, 5);
  std::vector<double> grey;
  for (std::size_t i = 0; i < 25; ++i) {
    const std::uint8_t* pixel = &pixels[((7 + i / 5) * 30 + 11 + i % 5) * 4];
    grey.push_back(0.299 * pixel[0] + 0.587 * pixel[1] + 0.114 * pixel[2]);
  }
  write_values("clear.npy", "(20, 30, 4)", pixels);
  write_values("grey.npy", "(5, 5)", grey);
  output_of("sigmill convert clear.npy -o clear.png");
  EXPECT_EQ(hits("--template grey.npy clear.png", "1-3"), "11 7 1;");
  for (const char* pair : {"part.wav dawn.wav", "call.wav stereo.wav", "grey.npy clear.png"}) {
    expect_reference_agrees(fmt::format("--top 4 --template {}", pair));
  }
}

TEST_F(FindCommand, ATimeColumnIsNoChannelOfATemplate) {
  folder.write("log.csv", "time,volts\n10,1\n10.5,4\n11,2\n11.5,8\n12,5\n12.5,7\n");
  output_of("sigmill trim --start 2 --length 3 log.csv -o dip.csv");
  EXPECT_EQ(hits("--template dip.csv log.csv", "1-3"), "2 11 1;");
  expect_reference_agrees("--template dip.csv log.csv");
}

TEST_F(FindCommand, RefusesATemplateThatCannotBeMeant) {
  folder.write("two.csv", "a,b\n1,2\n3,1\n2,2\n5,0\n");
  output_of("sigmill resample --to 22050 call.wav -o fast.wav");
  expect_refusal("sigmill find --template 3,3,3 notes.wav", 2, "it is constant");
  expect_refusal("sigmill find --template absent.wav notes.wav", 2, "--template absent.wav");
  EXPECT_THAT(output_of("sigmill find --template fast.wav dawn.wav"), ::testing::HasSubstr("\n24000\t"));
  expect_refusal("sigmill find --template dawn.wav call.wav", 1, "48000 frames and the input only 3200");
  expect_refusal("sigmill find --template call.wav hills.png", 1, "give a picture");
  expect_refusal("sigmill find --template 1,2,1 two.csv", 1, "--columns");
  write_values("small.npy", "(2, 2)", {1, 2, 3, 4});
  expect_refusal("sigmill find --template hills.png small.npy", 1, "320x200 template does not fit in the 2x2 image");
}

TEST_F(FindCommand, TheRecipesFindTheCallsAndTheOffset) {
  EXPECT_EQ(output_of("sigmill run find-call.toml && cut -d, -f2 out/calls.csv"), "time\n1.5\n0.4\n2.35\n");
  EXPECT_THAT(output_of("sigmill run align.toml && cat out/offset.csv"), HasSubstr("score\n20000,1.25,0."));
}

}  // namespace
}  // namespace sigmill::test
