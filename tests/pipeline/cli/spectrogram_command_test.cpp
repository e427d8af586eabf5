// sigmill spectrogram: its values, its files and its segments.
#include <algorithm>
#include <cstring>
#include <span>

#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class SpectrogramCommand : public ShellTest {
 protected:
  static constexpr std::size_t kPreambleBytes = 128;

  /// Saves noise as a .npy of this shape.
  void write_noise(const std::string& name, const std::string& shape, std::size_t count) const {
    const std::vector<float> values = random_values<float>(count, 7);
    std::string dict = "{'descr': '<f4', 'fortran_order': False, 'shape': " + shape + ", }";
    dict.resize(kPreambleBytes - 11, ' ');
    folder.write(name, std::string("\x93NUMPY\x01\x00\x76\x00", 10) + dict + "\n" +
                           std::string(reinterpret_cast<const char*>(values.data()), count * sizeof(float)));
  }

  /// The values of a .npy that must have this shape.
  template <class T = float>
  std::vector<T> values_of(const std::string& name, const std::string& shape) const {
    const std::string bytes = read(name);
    EXPECT_THAT(bytes.substr(0, kPreambleBytes), HasSubstr(shape)) << name;
    std::vector<T> values((bytes.size() - kPreambleBytes) / sizeof(T));
    std::memcpy(values.data(), &bytes[kPreambleBytes], values.size() * sizeof(T));
    return values;
  }
};

TEST_F(SpectrogramCommand, PassesAgainstItsReference) {
  write_noise("three.npy", "(3000, 3)", 9000);
  for (const std::string line :
       {"notes.wav", "--mel 40 --freq 100,3k --decibels --size 20ms notes.wav",
        "--size 255 --hop 1000 --window blackman --freq 440,1kHz --precision double notes.wav",
        "--as signal --size 4096 --hop 100 three.npy", "--as signal --size 2 --hop 1500 three.npy"}) {
    EXPECT_THAT(output_of("sigmill compare spectrogram " + line), HasSubstr("verdict      pass")) << line;
  }
}

TEST_F(SpectrogramCommand, SegmentsJoinUpToTheWholeEvenIfThatWaitsOnDisk) {
  write_noise("two.npy", "(4200, 2)", 8400);
  const std::string line = "sigmill spectrogram --as signal --rate 1400 --size 1024 --hop 1 two.npy ";
  output_of(line + "-o whole.npy && " + line + "--segment 1s -o parts/s.npy");
  ASSERT_THAT(listing("parts"), ElementsAre(HasSubstr("s-001.npy"), HasSubstr("s-002.npy"), HasSubstr("s-003.npy")));
  const std::vector<float> parts[] = {values_of("parts/s-001.npy", "(2, 513, 1400)"),
                                      values_of("parts/s-002.npy", "(2, 513, 1400)"),
                                      values_of("parts/s-003.npy", "(2, 513, 1401)")};
  constexpr std::size_t kRows = std::size_t{2} * 513;
  std::vector<float> joined;
  for (std::size_t row = 0; row < kRows; ++row) {
    for (const std::vector<float>& part : parts) {
      const std::span frames = std::span(part).subspan(row * part.size() / kRows, part.size() / kRows);
      joined.insert(joined.end(), frames.begin(), frames.end());
    }
  }
  EXPECT_TRUE(joined == values_of("whole.npy", "(2, 513, 4201)"));
}

TEST_F(SpectrogramCommand, ANpyIsChannelsByBinsByFrames) {
  write_noise("two.npy", "(3, 2)", 6);
  const std::vector<float> x = values_of("two.npy", "(3, 2)");
  output_of("sigmill spectrogram --as signal --size 2 --hop 1 --window boxcar --depth f64 two.npy -o out.npy");
  const std::vector<double> power = values_of<double>("out.npy", "(2, 2, 4)");
  for (std::size_t i = 0; i < power.size(); ++i) {
    const std::size_t channel = i / 8, frame = i % 4;
    const double early = frame > 0 ? x[2 * (frame - 1) + channel] : 0;
    const double late = frame < 3 ? x[2 * frame + channel] : 0;
    const double bin = i / 4 % 2 == 0 ? early + late : early - late;
    EXPECT_NEAR(power[i], bin * bin, 1e-6) << i;
  }
}

TEST_F(SpectrogramCommand, AFolderGetsPlots) {
  write_noise("a.npy", "(5000,)", 5000);
  output_of("sigmill spectrogram --width 800 a.npy -o whole/");
  EXPECT_THAT(read("whole/a.png"), ::testing::StartsWith("\x89PNG"));
  output_of("sigmill spectrogram --width 800 --segment 3000 a.npy -o 'parts/{page}.{ext}'");
  EXPECT_THAT(listing("parts"), ElementsAre(HasSubstr("001.png"), HasSubstr("002.png")));
}

TEST_F(SpectrogramCommand, MistakesAreNamed) {
  write_noise("bare.npy", "(100,)", 100);
  expect_refusal("sigmill spectrogram --freq 8k,100 notes.wav -o o.npy", 2, "a lower frequency and a higher one");
  expect_refusal("sigmill spectrogram --range 0,-120 notes.wav -o o.npy", 2, "a lower level");
  expect_refusal("sigmill spectrogram --freq 0,200k notes.wav -o o.npy", 1, "half the sample rate");
  expect_refusal("sigmill spectrogram --mel 8 bare.npy -o o.npy", 1, "give --rate");
  expect_refusal("sigmill spectrogram --segment 50 bare.npy --format npy -o -", 1, "name them with -o");
  EXPECT_THAT(run("sigmill spectrogram --size 64 --mel 128 notes.wav -o o.npy").err, HasSubstr("no bin falls in"));
}

TEST_F(SpectrogramCommand, TheHumpbackSingsNear366Hertz) {
  SKIP_WITHOUT_DATA();
  const std::string peak = output_of("sigmill spectrum '" + (data_folder() / "audio/humpback.ogg").string() +
                                     "' | awk 'NR > 1 && $2 > most { most = $2; at = $1 } END { print at }'");
  EXPECT_NEAR(std::stod(peak), 366, 6);
}

}  // namespace
}  // namespace sigmill::test
