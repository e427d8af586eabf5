// convolve and the band filters as whole commands on sounds and series. The listed values are SciPy's.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>

#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

class FirCommand : public ShellTest {
 protected:
  using Values = std::vector<double>;

  void save(const std::string& name, const Values& values) const {
    std::string bytes("\x93NUMPY\x01\x00\x76\x00", 10);
    bytes += fmt::format("{:117}\n",
                         fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({},), }}", values.size()));
    folder.write(name, bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)));
  }

  /// The last `count` values of a file.
  template <class T>
  std::vector<T> tail_of(const std::string& name, std::size_t count) const {
    const std::string bytes = read(name);
    std::vector<T> values(count);
    std::memcpy(values.data(), &bytes.at(bytes.size() - count * sizeof(T)), count * sizeof(T));
    return values;
  }

  Values filtered(const std::string& stage, const Values& input) const {
    save("in.npy", input);
    output_of("sigmill " + stage + " in.npy -o out.npy");
    const std::string bytes = read("out.npy");
    return tail_of<double>("out.npy", (bytes.size() - bytes.find('\n') - 1) / sizeof(double));
  }

  static Values impulse(std::size_t length) {
    Values values(length);
    values[length / 2] = 1;
    return values;
  }

  static auto near(const Values& values) { return testing::Pointwise(testing::DoubleNear(1e-13), values); }

  static constexpr std::size_t kNoteFrames = 32000;
};

TEST_F(FirCommand, EveryModeEqualsFftconvolveForOddAndEvenKernels) {
  const std::pair<std::string, Values> cases[] = {
      {"1,3,1 --mode full", {0, 5, 15, 2, -8, 2, 11, 14, 4}},
      {"1,3,1 --mode same", {5, 15, 2, -8, 2, 11, 14}},
      {"1,3,1 --mode valid", {15, 2, -8, 2, 11}},
      {"1,3,1 --mode causal", {0, 5, 15, 2, -8, 2, 11}},
      {"1,2,3,4 --mode full", {0, 5, 10, 12, 15, -5, -1, 18, 20, 16}},
      {"1,2,3,4 --mode same", {5, 10, 12, 15, -5, -1, 18}},
      {"1,2,3,4 --mode valid", {12, 15, -5, -1}},
  };
  for (const auto& [options, expected] : cases) {
    for (const char* method : {"direct", "fft"}) {
      const std::string stage = fmt::format("convolve --method {} --kernel {}", method, options);
      EXPECT_THAT(filtered(stage, {0, 5, 0, -3, 1, 2, 4}), near(expected)) << stage;
    }
  }
}

TEST_F(FirCommand, TheTapsEqualFirwin) {
  const std::pair<std::string, Values> halves[] = {
      {"lowpass --cutoff 3k", {-2.41897113697796e-06, 0.00838260691367775, 0.218725781304232, 0.545788061506455}},
      {"highpass --cutoff 3000Hz --attenuation 40",
       {0.00599933107633535, -0.0560071396155988, -0.249956397280813, 0.624100146822243}},
      {"bandpass --cutoff 1000,3.4kHz --attenuation 20",
       {-0.207520797133568, -0.046779681252615, 0.217965796521978, 0.348368035719408}},
      {"bandstop --cutoff '1 kHz, 3400' --transition 3k",
       {0.195434030047019, 0.0527336348516716, -0.271807436864347, 1.04727954393131}},
  };
  for (const auto& [stage, half] : halves) {
    Values taps = half;
    taps.insert(taps.end(), half.rbegin() + 1, half.rend());
    EXPECT_THAT(filtered(stage + " --taps 7 --rate 16000", impulse(7)), near(taps)) << stage;
  }
}

TEST_F(FirCommand, TheDefaultLengthIsKaiserordsMadeOdd) {
  const Values taps = filtered("lowpass --cutoff 0.1875 --method direct", impulse(421));  // kaiserord gives 418.
  EXPECT_THAT((Values{taps.at(0), taps.at(1), taps.at(207), taps.at(210)}),
              near({0, 5.759550367974108e-08, -0.0405548334959506, 0.375000003658618}));
}

TEST_F(FirCommand, AToneIsKeptHalvedOrRemovedAndNeverDelayed) {
  for (const auto& [hertz, gain] : {std::pair{940, 1.0}, {1000, 0.5}, {1060, 0.0}}) {
    Values tone(2000);
    for (std::size_t i = 0; i < tone.size(); ++i) tone[i] = std::cos(2 * std::numbers::pi * hertz * double(i) / 8000);
    const Values result = filtered("lowpass --cutoff 1k --rate 8000", tone);
    ASSERT_EQ(result.size(), tone.size());
    for (std::size_t i = 900; i < 1100; ++i) ASSERT_NEAR(result[i], gain * tone[i], 2e-6) << hertz;
  }
}

TEST_F(FirCommand, EachFilterPassesAgainstItsReference) {
  for (const std::string stage :
       {"lowpass --cutoff 1kHz", "highpass --cutoff 300 --taps 301 --attenuation 45",
        "bandpass --cutoff 300,3.4k --precision double", "bandstop --cutoff 400,500 --taps 501 --transition 80"}) {
    EXPECT_THAT(output_of("sigmill compare " + stage + " notes.wav"), testing::HasSubstr("verdict      pass"));
  }
}

TEST_F(FirCommand, AnIdentityKernelByFftReturnsEveryBit) {
  save("identity.npy", impulse(2001));
  Values noise = random_values<double>(50000, 7);
  for (double& value : noise) value = std::sin(100 * value);
  save("noise.npy", noise);
  for (const char* depth : {"16", "24"}) {
    output_of(fmt::format("sigmill convert --rate 48000 --depth {} noise.npy -o dry.wav", depth));
    output_of("sigmill convolve --kernel identity.npy --mode same --method fft dry.wav -o wet.wav");
    EXPECT_TRUE(read("wet.wav") == read("dry.wav")) << depth;
  }
}

TEST_F(FirCommand, SilenceStaysZero) {
  output_of("sigmill convolve --kernel 0 notes.wav -o silence.wav");
  for (const std::string stage : {"convolve --kernel room.wav", "highpass --cutoff 100"}) {
    output_of("sigmill " + stage + " --depth f32 silence.wav -o out.wav");
    EXPECT_THAT(tail_of<float>("out.wav", kNoteFrames), testing::Each(0)) << stage;
  }
}

TEST_F(FirCommand, LoudSamplesClipAndAreCounted) {
  std::vector<std::int16_t> expected = tail_of<std::int16_t>("notes.wav", kNoteFrames);
  int clipped = 0;
  for (std::int16_t& sample : expected) {
    const int loud = 101 * sample;
    sample = static_cast<std::int16_t>(std::clamp(loud, -32768, 32767));
    clipped += sample != loud ? 1 : 0;
  }
  std::string notice = run("sigmill convolve --kernel 101 notes.wav -o loud.wav").err;
  std::erase(notice, ',');
  EXPECT_THAT(notice, testing::HasSubstr(fmt::format("{} values clipped", clipped)));
  EXPECT_EQ(tail_of<std::int16_t>("loud.wav", kNoteFrames), expected);
}

TEST_F(FirCommand, ANanOrAnOutlierChangesOnlyItsOwnWindows) {
  constexpr std::size_t kPlace = 1500;
  constexpr std::size_t kReach = 100;
  save("taps.npy", random_values<double>(2 * kReach + 1, 1));
  for (const std::string stage :
       {"convolve --kernel taps.npy --mode same --method fft", "lowpass --cutoff 0.123 --taps 201 --method fft"}) {
    Values series = random_values<double>(4000, 2);
    const Values clean = filtered(stage, series);
    for (const double wild : {double{NAN}, 1e20}) {
      series[kPlace] = wild;
      const Values result = filtered(stage, series);
      for (std::size_t i = 0; i < clean.size(); ++i) {
        const bool outside = i + kReach < kPlace || i > kPlace + kReach;
        ASSERT_EQ(std::abs(result.at(i) - clean[i]) < 1e-9, outside) << stage << ", " << wild << " at " << i;
      }
    }
  }
}

TEST_F(FirCommand, AFilterThatCannotBeMadeIsRefusedWithTheCause) {
  const auto refuses = [&](const std::string& stage, int status, const std::string& words) {
    expect_refusal("sigmill " + stage + " notes.wav -o out.wav", status, words);
  };
  refuses("lowpass --cutoff 8k", 1, "not below the Nyquist frequency, 8000 Hz");
  refuses("bandpass --cutoff 1k,9k", 1, "--cutoff 9000 Hz is not below");
  refuses("lowpass --cutoff 1e-9", 1, "give a wider --transition");
  refuses("lowpass --cutoff 4k --transition 4k --taps 9999", 1, "too many");
  refuses("lowpass --cutoff 4kg", 2, "'4kg' is not a frequency");
  refuses("highpass --cutoff 0", 2, "above 0");
  refuses("highpass --cutoff 1,2", 2, "one frequency");
  refuses("bandstop --cutoff 50", 2, "two edges");
  refuses("bandstop --cutoff 60,50", 2, "must be below the second");
  refuses("lowpass --cutoff 4k --taps 100", 2, "use 101");
  refuses("lowpass --cutoff 4k --taps 101 --transition 100 --attenuation 60", 2, "leave one out");

  save("bare.npy", {0.5, 0.25});
  expect_refusal("sigmill lowpass --cutoff 4k bare.npy -o out.npy", 1, "give --rate");
  output_of("sigmill convert --rate 44100 bare.npy -o other.wav");
  EXPECT_THAT(run("sigmill convolve --kernel other.wav notes.wav -o wet.wav").err,
              ::testing::HasSubstr("the kernel is resampled from 44100 to 16000 Hz"));
}

}  // namespace
}  // namespace sigmill::test
