// peaks and stats on the command line, and beside their references.
#include <fmt/format.h>

#include <cmath>

#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

class Measure : public ShellTest {
 protected:
  static std::string npy_head(const char* type, const std::string& shape) {
    const std::string head = fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}), }}", type, shape);
    return fmt::format("\x93NUMPY\x01{0}\x76{0}{1:117}\n", '\0', head);
  }

  /// Noise on few levels, so with ties and plateaus, and a NaN here and there.
  void write_rough(const std::string& name, std::size_t rows, std::size_t columns, float levels) const {
    std::vector<float> values = random_values<float>(rows * columns, rows);
    for (float& value : values) value = std::round(value * value * value * levels);
    for (std::size_t i = 50; i < values.size(); i += 997) values[i] = NAN;
    std::string file = npy_head("<f4", fmt::format("{}, {}", rows, columns));
    folder.write(name, file.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float)));
  }

  void expect_agrees(const std::string& line) const {
    EXPECT_THAT(output_of("sigmill compare " + line), HasSubstr("verdict      pass")) << line;
  }
};

TEST_F(Measure, PeaksAreListedCountedAndPaired) {
  folder.write("a.csv", "level\n0\n2\n0\n2\n0\n0\n5\n5\n5\n1\n");
  const std::string head = "sample\ttime\tchannel\tvalue\n";
  EXPECT_EQ(output_of("sigmill peaks --rate 2 --distance 1.5s a.csv"), head + "1\t0.5\tlevel\t2\n7\t3.5\tlevel\t5\n");
  EXPECT_EQ(output_of("sigmill peaks --top 2 a.csv"), head + "7\t7\tlevel\t5\n1\t1\tlevel\t2\n");
  EXPECT_EQ(output_of("sigmill peaks --height 6 a.csv"), head);
  EXPECT_EQ(output_of("sigmill peaks --height 2 --count a.csv"), "channel\tcount\nlevel\t3\n");
  EXPECT_THAT(output_of("sigmill peaks --closest a.csv"), HasSubstr("distance\nlevel\t1\t1\t2\t3\t3\t2\t2\n"));
  expect_refusal("sigmill peaks --count --closest a.csv", 2, "give one");
  expect_refusal("sigmill peaks --distance 3x5 hills.png", 1, "radius");
}

TEST_F(Measure, PeaksEqualTheirReferenceAcrossChunks) {
  write_rough("image.npy", 700, 130, 1.5);
  write_rough("signal.npy", 40000, 2, 4);
  for (const char* input : {"image.npy", "--as signal signal.npy"}) {
    for (const char* options : {"", "--distance 2", "--distance 9 --height 1", "--top 50 --distance 4", "--count",
                                "--closest --distance 6", "--closest --top 9"}) {
      expect_agrees(fmt::format("peaks {} {}", options, input));
    }
  }
  expect_agrees("peaks hills.png");
  expect_agrees("peaks --closest --height 999 hills.png");
  expect_agrees("spectrum then peaks --top 3 notes.wav");
  expect_agrees("spectrum then peaks --closest --distance 5 notes.wav");
}

TEST_F(Measure, RowNumbersAreNotPassedOffAsUnevenTimes) {
  folder.write("uneven.csv", "time,v\n100,1\n100.5,5\n104,2\n111.5,1\n");
  folder.write("even.csv", "time,v\n100,1\n100.5,5\n101,2\n101.5,1\n");
  for (const std::string line : {"sigmill peaks ", "sigmill find --template 1,5,2 "}) {
    EXPECT_THAT(run(line + "uneven.csv").err, HasSubstr("time counts rows"));
    EXPECT_EQ(run(line + "even.csv").err, "");
  }
}

TEST_F(Measure, StatsOfASmallSeries) {
  folder.write("a.csv", "price\n7\n1\nNA\n1\n7\n");
  EXPECT_EQ(output_of("sigmill stats --percentiles 25,62.5 --trend a.csv --format csv"),
            "channel,count,min,max,mean,std,rms,median,missing,p25,p62.5,rise,rise_from,rise_to,tau\n"
            "price,4,1,7,4,3,5,4,1,1,6.25,6,1,4,0\n");
  expect_refusal("sigmill stats --percentiles 5,101 a.csv", 2, "from 0 to 100");
  expect_refusal("sigmill stats --percentiles 5,,6 a.csv", 2, "--percentiles");
}

TEST_F(Measure, StatsEqualTheirReference) {
  write_rough("ties.npy", 150000, 2, 3);
  for (const char* input : {"--trend hills.png", "ties.npy", "--trend notes.wav", "--trend --as signal ties.npy"}) {
    expect_agrees(fmt::format("stats --percentiles 0,0.1,33,99.9,100 {}", input));
  }
}

TEST_F(Measure, StatsDoNotDependOnThreadsOrMemory) {
  write_rough("long.npy", 3000000, 2, 1e6);
  write_rough("short.npy", 600000, 1, 1e3);
  for (const std::string line : {"--percentiles 1,99 long.npy", "--trend short.npy"}) {
    EXPECT_EQ(output_of("sigmill stats --as signal -j 1 --max-memory 16M " + line),
              output_of("sigmill stats --as signal -j 4 " + line));
  }
}

TEST_F(Measure, AlphaIsSkipped) {
  const std::vector<char> pixels = random_values<char>(30 * 10 * 4, 1);
  folder.write("rgba.npy", npy_head("|u1", "30, 10, 4").append(pixels.begin(), pixels.end()));
  for (const std::string stage : {"stats", "peaks --count"}) {
    EXPECT_EQ(output_of("sigmill " + stage + " --alpha rgba.npy | cut -f1"), "channel\n1\n2\n3\n");
    expect_agrees(stage + " --alpha rgba.npy");
  }
}

TEST_F(Measure, MorePeaksThanCanBeHeldAreRefused) {
  write_rough("long.npy", 600000, 1, 1e6);
  expect_refusal("sigmill peaks --as signal --top 999999 --max-memory 16M long.npy -o a.tsv", 1, "raise --max-memory");
}

TEST_F(Measure, InputsWithOtherChannelsShareATable) {
  write_rough("grey.npy", 9, 9, 5);
  folder.write("two.csv", "a,b\n1,2\n3,4\n1,2\n");
  EXPECT_EQ(output_of("sigmill stats room.wav two.csv | tail -2 | cut -f1"), "a\nb\n");
  EXPECT_EQ(output_of("sigmill peaks room.wav two.csv | tail -2 | cut -f3"), "a\nb\n");
  EXPECT_EQ(output_of("sigmill stats hills.png grey.npy | tail -1 | cut -f1,2"), "1\t80\n");
}

TEST_F(Measure, StatsOfSoundsSeriesAndPagesShareATable) {
  folder.write("in/a.csv", "v\n1\n2\n4\n");
  const std::vector<std::uint8_t> levels = {1, 2, 3, 4, 5, 6, 7, 8};
  write_npy("pages.npy", "|u1", "(2, 2, 2)", std::as_bytes(std::span(levels)));
  output_of(
      "sigmill convert --as pages pages.npy -o in/b.tif && sigmill convert --rate 8000 --depth f32 in/a.csv -o "
      "in/c.wav");
  EXPECT_EQ(output_of("sigmill stats --trend in --format csv | cut -d, -f4,10-"),
            "max,rise,rise_from,rise_to,tau,page,file\n"
            "4,3,0,2,1,1,in/a.csv\n"
            "4,NaN,-1,-1,NaN,1,in/b.tif\n"
            "8,NaN,-1,-1,NaN,2,in/b.tif\n"
            "4,3,0,2,1,1,in/c.wav\n");
}

TEST_F(Measure, PeaksOfASpectrumAreSpacedInHertz) {
  const auto peaks = [&](const std::string& distance) {  // The bins are 10 Hz apart.
    return output_of("sigmill spectrum --size 1600 then peaks notes.wav --distance " + distance);
  };
  EXPECT_EQ(peaks("200Hz"), peaks("20"));
  EXPECT_EQ(peaks("0.021kHz"), peaks("3"));
  EXPECT_NE(peaks("200Hz"), peaks("200"));
  expect_refusal("sigmill peaks --distance 50Hz notes.wav", 1, "is a frequency");
  expect_refusal("sigmill spectrum then peaks --distance 2ms notes.wav", 1, "a spectrum is measured in bins");
  expect_refusal("sigmill peaks --distance 0Hz notes.wav", 2, "above 0");
  expect_refusal("sigmill mean --size 50Hz notes.wav -o a.wav", 2, "not a size");
}

}  // namespace
}  // namespace sigmill::test
