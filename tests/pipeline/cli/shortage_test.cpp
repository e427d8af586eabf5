// Whatever runs out, and whenever: a run gives the right results, or status 1 and the cause, and leaves no temporary.
#ifndef SIGMILL_SANITIZED  // The sanitizers map terabytes, and have heaps of their own.

#include <fmt/format.h>

#include "tests/support/folders.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::AnyOf;
using ::testing::ContainsRegex;

/// Between them they use every kind of step, of reader and of output.
class Shortage : public ShellTest, public ::testing::WithParamInterface<const char*> {
 protected:
  void SetUp() override {
    output_of("mkdir scratch; gzip -k genome-a.fa; sigmill convert notes.wav -o notes.ogg");
    if (std::string_view(GetParam()).find("jp2") != std::string_view::npos)
      output_of("sigmill convert hills.png -o hills.jp2");
    output_of("sigmill convert hills.png -o hills.jpg; sigmill concat 'sky-*.png' --compression deflate -o sky.tif");
    ASSERT_EQ(run_with("").status, 0);
    right_ = results();
    ASSERT_NE(right_, "");
  }

  Outcome run_with(const std::string& prefix) const {
    return run(fmt::format("rm -rf out; export TMPDIR=scratch; ({} sigmill -q -j 3 {})", prefix, GetParam()));
  }

  /// Returns the status.
  int expect_grace(const std::string& prefix, const std::string& cause) const {
    SCOPED_TRACE(prefix);
    const Outcome outcome = run_with(prefix);
    EXPECT_THAT(outcome.status, AnyOf(0, 1)) << outcome;
    if (outcome.status != 0) {
      EXPECT_THAT(outcome.err, ContainsRegex("^sigmill: error: .*(" + cause + ")"));
    }
    const std::string made = results();
    EXPECT_TRUE(outcome.status != 0 || made == right_) << made;
    std::istringstream lines(made);
    for (std::string line; std::getline(lines, line);) EXPECT_NE(right_.find(line), std::string::npos) << line;
    EXPECT_EQ(output_of("find . -name '*.tmp' -o -path './scratch/*'"), "");
    return outcome.status;
  }

  /// The least limit at which the loader can start the program.
  long least_to_start(const std::string& option, long from, long step) const {
    while (run(fmt::format("ulimit {} {}; sigmill --version", option, from)).status != 0) from += step;
    return from;
  }

 private:
  std::string results() const { return run("md5sum out/*").out; }

  std::string right_;
};

TEST_P(Shortage, AllocationsThatFailAtSeededPointsEndInAResultOrAMessage) {
  const std::string preload = fmt::format("LD_PRELOAD={}/../tests/libfailing_malloc.so", kBinFolder);
  std::mt19937_64 engine(17);
  std::array<int, 2> endings{};
  for (const int from_bytes : {0, 1 << 16}) {
    const std::string numbered = fmt::format("{} FAIL_FROM_BYTES={}", preload, from_bytes);
    ASSERT_EQ(run_with(numbered + " FAIL_TALLY=tally").status, 0);
    const long requests = std::stol(read("tally"));
    for (int trial = 0; trial < 8; ++trial) {
      const std::int64_t at = random_between(engine, 1, requests);
      ++endings[expect_grace(fmt::format("{} FAIL_AT={} FAIL_FOR_GOOD={}", numbered, at, trial % 2), "memory") != 0];
    }
  }
  EXPECT_GT(endings[0], 0);
  EXPECT_GT(endings[1], 0);
}

TEST_P(Shortage, AnyLimitOnTheAddressSpaceEndsInAResultOrAMessage) {
  const long least = least_to_start("-v", 16'000, 4'000);
  for (const long more : {0, 4'000, 12'000, 40'000, 70'000, 120'000, 400'000}) {
    expect_grace(fmt::format("ulimit -v {};", least + more), "memory");
  }
  EXPECT_EQ(expect_grace("ulimit -v 1500000;", "memory"), 0);
}

TEST_P(Shortage, AnyLimitOnDescriptorsEndsInAResultOrAMessage) {
  const long least = least_to_start("-n", 4, 1);
  for (const long more : {0, 1, 2, 3, 5}) {
    expect_grace(fmt::format("ulimit -n {};", least + more), "Too many open files");
  }
  EXPECT_EQ(expect_grace("ulimit -n 20;", "files"), 0);
}

INSTANTIATE_TEST_SUITE_P(
    Jobs, Shortage,
    ::testing::Values("normalize --together then lowpass --cutoff 1k notes.ogg call.wav --format flac -o out/",
                      "gaussian --sigma 2 then median --size 5 hills.jpg 'sky-*.png' -o out/",
                      "stack --over pages sky.tif --compression zstd -o out/a.tif", "convert hills.jp2 -o out/a.exr",
                      "match -p GGNNGAG genome-a.fa.gz plasmid.fa -o out/", "despike --size 5 sensor.csv -o out/a.csv",
                      "spectrogram call.wav -o out/a.png"),
    [](const auto& job) { return std::string(job.param, std::string_view(job.param).find(' ')); });

}  // namespace
}  // namespace sigmill::test

#endif
