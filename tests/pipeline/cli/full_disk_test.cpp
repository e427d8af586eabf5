// A disk that fills up, under the output or under the temporary folder: one error, and nothing left behind.
#include <fmt/format.h>

#include "io/formats/formats.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

class FullDisk : public ShellTest {
 protected:
  FullDisk() { output_of("mkdir tmp && sigmill -q trim --length 4000 notes.wav -o short.wav"); }

  /// No file may grow past `bytes`. Errors pass through a pipe, which that does not bind.
  static std::string capped(std::size_t bytes, const std::string& command) {
    return fmt::format("{{ TMPDIR=tmp prlimit --fsize={} sigmill -q {} 2>&1 >/dev/null; }} | cat >&2", bytes, command);
  }

  static std::string command_for(const Format& format) {
    if (format.name == "bedgraph") return "gc --size 10 plasmid.fa";
    if (format.name == "labels") return "events --above 0.1 --format labels short.wav";
    if (format.holds.front() == Kind::sequence) return "match -p GAC reads.fq";
    if (format.holds.front() == Kind::table) return "match -p GAC plasmid.fa";
    return format.holds.front() == Kind::image ? "convert hills.png" : "convert short.wav";
  }

  void expect_failure_at_any_byte(const std::string& command, const std::string& name) {
    const std::string writing = fmt::format("{} -o {}", command, name);
    output_of("sigmill -q " + writing);
    const std::size_t size = read(name).size();
    std::filesystem::remove(folder / name);
    expect_refusal(capped(0, writing), 1, name + ": cannot write");
    folder.write(name, "older");
    for (const std::size_t bytes : {size / 2, size - 1}) {
      expect_refusal(capped(bytes, writing), 1, name + ": cannot write");
      EXPECT_EQ(read(name), "older");
    }
  }
};

TEST_F(FullDisk, EveryFormatFailsWholeAndKeepsTheOlderFile) {
  for (const Format& format : all_formats()) {
    if (format.holds.empty()) continue;
    expect_failure_at_any_byte(command_for(format), fmt::format("out.{}", format.extensions.front()));
  }
}

TEST_F(FullDisk, SoDoSeriesPlotsAndSpectrograms) {
  folder.write("series.csv", "name,value\na,1\nb,2\nc,4\n");
  expect_failure_at_any_byte("mean --size 3 series.csv", "series-out.csv");
  expect_failure_at_any_byte("spectrum short.wav", "plot.png");
  expect_failure_at_any_byte("spectrogram short.wav", "bins.npy");
}

TEST_F(FullDisk, EveryFormatReportsAFullDevice) {
  for (const Format& format : all_formats()) {
    if (format.holds.empty()) continue;
    expect_refusal(fmt::format("TMPDIR=tmp sigmill -q {} --format {} -o /dev/full", command_for(format), format.name),
                   1, "No space left on device");
  }
  expect_refusal("sigmill -q match -p GAC plasmid.fa >/dev/full", 1, "No space left on device");
}

TEST_F(FullDisk, AFullOrMissingTemporaryFolderIsNamed) {
  output_of(
      "sigmill -q convert hills.png -o hills.bmp && sigmill -q convert notes.wav -o notes.flac && seq 999 >n.txt");
  for (const char* command : {"convert - -o out.npy < <(cat hills.png)", "convert - -o out.wav < <(cat notes.flac)",
                              "convert - -o out.npy < <(cat n.txt)", "convert hills.bmp -o out.png",
                              "convert hills.png --format tiff -o -", "convert hills.png -o out.exr"}) {
    expect_refusal(capped(1000, command), 1, "a scratch file in tmp (TMPDIR names another folder)");
    expect_refusal(fmt::format("TMPDIR=gone sigmill -q {}", command), 1, "a scratch file in gone (TMPDIR");
  }
}

TEST_F(FullDisk, SoIsOneThatASpoolNeeds) {
  output_of("sigmill -q trim --start -8000000 notes.wav -o long.wav");
  const std::string command = "normalize long.wav --max-memory 12M -j 1 -o out.wav";
  expect_refusal(capped(100'000, command), 1, "cannot write a scratch file in tmp");
  expect_refusal("TMPDIR=gone sigmill -q " + command, 1, "cannot make a scratch file in gone");
}

}  // namespace
}  // namespace sigmill::test
