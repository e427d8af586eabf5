// The peak of the process stays within --max-memory and 25 MB, for every stage and every writer in the tables.
#ifndef SIGMILL_SANITIZED  // The sanitizers have heaps of their own.

#include <fmt/format.h>

#include <regex>

#include "io/formats/formats.h"
#include "pipeline/stages/stage.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class MemoryBudget : public ShellTest {
 protected:
  /// Noise, as a .npy of floats or of bytes.
  void write_noise(const std::string& name, const std::string& shape, std::size_t count, bool bytes = false) {
    std::vector<float> values(count);
    for (float& value : values) value = static_cast<float>(engine_() % 2001) / 2000;
    std::vector<std::uint8_t> levels(count);
    for (std::uint8_t& level : levels) level = engine_() % 16 * 16;
    write_npy(name, bytes ? "|u1" : "<f4", shape,
              bytes ? std::as_bytes(std::span(levels)) : std::as_bytes(std::span(values)));
  }

  void write_sound(const std::string& name, std::size_t frames) {
    write_noise("noise.npy", fmt::format("({}, 2)", frames), 2 * frames);
    output_of("sigmill convert --as signal --rate 48000 noise.npy --depth 16 -o " + name);
  }

  void write_image(const std::string& name, std::size_t side, bool colour = false) {
    write_noise("noise.npy", fmt::format("({0}, {0}{1})", side, colour ? ", 3" : ""), side * side * (colour ? 3 : 1),
                colour);
    output_of("sigmill convert --as image noise.npy -o " + name);
  }

  void write_bases(const std::string& name, std::size_t count) {
    std::string text = ">noise\n";
    while (count-- > 0) text += "ACGT"[engine_() % 4];
    folder.write(name, text + "\n");
  }

  /// A folder with `count` names for the file.
  std::string batch_of(const std::string& name, int count) const {
    output_of(fmt::format("mkdir {0}.d; for i in $(seq {1}); do ln {0} {0}.d/$i-{0}; done", name, count));
    return name + ".d";
  }

  /// A run that succeeds must have kept to the budget.
  Outcome run_within(int mebibytes, const std::string& arguments) const {
    const Outcome outcome =
        run(fmt::format("rm -rf out; /usr/bin/time -qf %M -o peak sigmill --max-memory {}M {}", mebibytes, arguments));
    if (outcome.status == 0 || outcome.err.find("--max-memory") != std::string::npos) {
      EXPECT_LE(std::stol(read("peak")) * 1024, mebibytes * (1L << 20) + 25'000'000) << arguments;
    }
    return outcome;
  }

  std::string expect_within(int mebibytes, const std::string& arguments) const {
    const Outcome outcome = run_within(mebibytes, arguments);
    EXPECT_EQ(outcome.status, 0) << arguments << "\n" << outcome;
    return outcome.err;
  }

 private:
  std::mt19937_64 engine_{17};
};

/// The stage's example without its input and output, and with `other_file` in place of any file that an option names.
std::string options_of_example(const Stage& stage, const std::string& other_file) {
  const std::string line = std::regex_replace(std::string(stage.example), std::regex(" [^ ]+( -o [^ ]+)?$"), "");
  return std::regex_replace(line, std::regex("[^ ]+\\.[a-z]{2,4}\\b"), other_file);
}

TEST_F(MemoryBudget, HoldsForEveryStageOnABatch) {
  write_sound("a.wav", 1 << 19);
  write_sound("other.wav", 5000);
  write_image("a.tif", 1000);
  write_image("other.tif", 15);
  write_bases("a.fa", 2'000'000);
  const std::tuple<Kind, std::string, std::string> batches[] = {{Kind::signal, batch_of("a.wav", 8), "other.wav"},
                                                                {Kind::image, batch_of("a.tif", 8), "other.tif"},
                                                                {Kind::sequence, batch_of("a.fa", 8), "plasmid.fa"}};
  for (const Stage& stage : all_stages()) {
    int successes = 0;
    std::string errors;
    for (const auto& [kind, batch, other_file] : batches) {
      if (std::ranges::count(stage.takes, kind) == 0) continue;
      // An example's options may suit only one kind.
      const Outcome outcome =
          run_within(42, fmt::format("-j 8 {} {} -o out/", options_of_example(stage, other_file), batch));
      EXPECT_THAT(outcome.err, Not(HasSubstr("--max-memory"))) << stage.name;
      successes += outcome.status == 0 ? 1 : 0;
      errors += outcome.err;
    }
    EXPECT_GT(successes, 0) << stage.name << ": " << errors;
  }
}

TEST_F(MemoryBudget, HoldsForEveryWriterOnABatch) {
  write_image("a.tif", 600, true);
  write_sound("a.wav", 50'000);
  write_bases("a.fa", 500'000);
  output_of("(echo @noise; tail -n 1 a.fa; echo +; tail -n 1 a.fa) >a.fq");  // FASTQ is written only from FASTQ.
  const std::string images = "convert " + batch_of("a.tif", 8);
  const std::string sounds = "convert " + batch_of("a.wav", 8);
  const std::string bases = batch_of("a.fq", 8);
  for (const Format& format : all_formats()) {
    if (format.make_writer == nullptr || format.name == "labels") continue;  // Labels have the writer of TSV.
    const auto holds = [&](Kind kind) { return std::ranges::count(format.holds, kind) > 0; };
    const std::string tables = (format.name == "bedgraph" ? "gc --size 10 " : "match -p AC ") + bases;
    const std::string line = fmt::format("-j 64 {} --format {} -o out/",
                                         format.name == "bedgraph" ? tables
                                         : holds(Kind::image)      ? images
                                         : holds(Kind::signal)     ? sounds
                                                                   : tables,
                                         format.name);
    // OpenCV's codecs take 58 MiB to load.
    if (run_within(16, line).status != 0) expect_within(80, line);
    for (const std::string_view compression : format.compressions) {
      if (compression.size() < 3 || compression == "zip") continue;
      expect_within(compression == "lzma" ? 128 : 16, fmt::format("{} --compression {}", line, compression));
    }
  }
}

TEST_F(MemoryBudget, HoldsForResultsThatAFoldKeepsAndChangesNoByte) {
  write_sound("a.wav", 500'000);
  const std::string line = "peaks --distance 5s -j 12 -o all.csv " + batch_of("a.wav", 6);
  EXPECT_THAT(expect_within(40, "-v " + line), HasSubstr("memory ran short, so it started again"));
  const std::string tight = read("all.csv");
  EXPECT_THAT(run("sigmill -v " + line).err, Not(HasSubstr("started again")));
  EXPECT_EQ(read("all.csv"), tight);
}

TEST_F(MemoryBudget, TheCountOverrulesAForecastThatIsTooHigh) {
  write_noise("wide.npy", "(300, 5000)", 1'500'000);
  expect_within(24, "mean --size 101 --as image wide.npy -o out/");
  write_sound("a.wav", 1 << 22);
  const Outcome outcome = run_within(24, "fft a.wav -o out/");
  EXPECT_THAT(outcome.err, HasSubstr("it needs at least"));
}

TEST_F(MemoryBudget, HoldsForAPipeAtTheFirstTry) {
  write_image("a.tif", 2000, true);
  expect_within(32, "convert - -j 64 --compression zstd --format tif -o - <a.tif >b.tif");
}

TEST_F(MemoryBudget, HoldsWhilePatternsAreLoaded) {
  write_bases("a.fa", 20'000'000);
  output_of("tail -1 a.fa | fold -w 20 >many.txt");
  EXPECT_THAT(run_within(100, "match --count -f many.txt plasmid.fa").err, HasSubstr("raise --max-memory"));
}

TEST_F(MemoryBudget, HoldsForPlots) {
  write_sound("a.wav", 400'000);
  expect_within(32, "spectrogram -j 12 --format png -o out/ " + batch_of("a.wav", 12));
}

TEST_F(MemoryBudget, HoldsWhereALaterPageIsTheLargeOne) {
  const auto page = [](std::uint32_t side, std::uint32_t start, std::uint32_t next) {
    const std::uint32_t data = start + 2 + 8 * 12 + 4;
    const std::uint32_t tags[][2] = {{256, side}, {257, side}, {258, 8},    {259, 1},
                                     {262, 1},    {273, data}, {278, side}, {279, side * side}};
    std::string bytes("\x08\0", 2);
    const auto add = [&](std::uint32_t value) { bytes.append(reinterpret_cast<const char*>(&value), 4); };
    for (const auto& [tag, value] : tags) {
      for (const std::uint32_t word : {tag | 4U << 16, 1U, value}) add(word);
    }
    add(next);
    return bytes + std::string(std::size_t{side} * side, 'a');
  };
  const auto second = static_cast<std::uint32_t>(8 + page(8, 8, 0).size());
  folder.write("a.tif", std::string("II*\0\x08\0\0\0", 8) + page(8, 8, second) + page(1500, second, 0));
  expect_within(48, "fft -j 8 -o 'out/{stem}-{page}.npy' " + batch_of("a.tif", 8));
}

TEST_F(MemoryBudget, HoldsForFiftyInputsOnAnyNumberOfThreads) {
  write_image("a.png", 500, true);
  const std::string batch = batch_of("a.png", 50);
  for (const int threads : {1, 64}) expect_within(16, fmt::format("median --size 3 -j {} {} -o out/", threads, batch));
}

TEST_F(MemoryBudget, VeryManyPagesOrColumnsAreRefusedWithinIt) {
  write_noise("pages.npy", "(100000, 4, 4)", 1'600'000);
  output_of("for row in 1 2 3; do yes 1.5 | head -1000000 | paste -sd,; done >wide.csv || true");
  for (const char* line : {"convert --as pages pages.npy -o out/a.tif", "stats wide.csv"}) {
    const Outcome outcome = run_within(32, line);
    EXPECT_TRUE(outcome.status == 0 || outcome.err.find("it needs at least") != std::string::npos) << outcome;
  }
}

TEST_F(MemoryBudget, AnInputThatCannotFitCostsTheOthersNothing) {
  output_of("mkdir in; cp sky-*.png in; sigmill convert hills.png -o in/hills.webp");
  const Outcome outcome = run_within(24, "convert -j 8 in --format tif -o out/");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("hills.webp: it needs at least"));
  EXPECT_THAT(outcome.err, HasSubstr("5 done, 1 failed"));
}

}  // namespace
}  // namespace sigmill::test

#endif
