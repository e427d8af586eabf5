// Runs the command lines and opens the stored files of earlier releases.
#include <fcntl.h>
#include <sys/stat.h>

#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "pipeline/cli/commands.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

std::vector<std::string> parts_of(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::vector<std::string> released_lines() {
  std::vector<std::string> lines = parts_of(read_file(source_folder() / "tests/compatibility/commands.txt"), '\n');
  std::erase_if(lines, [](const std::string& line) { return line.empty() || line.starts_with('#'); });
  return lines;
}

using ReleasedCommands = ShellTest;

TEST_F(ReleasedCommands, KeepTheirStatusAndColumns) {
  for (const std::string& line : released_lines()) {
    const std::size_t arrow = line.find(" => ");
    const Outcome outcome = run(line.substr(2, arrow - 2));
    EXPECT_EQ(outcome.status, line[0] - '0') << line << "\n" << outcome;
    if (arrow == std::string::npos) continue;
    std::string first = outcome.out.substr(0, outcome.out.find('\n'));
    std::ranges::replace(first, '\t', ' ');
    EXPECT_EQ(first, line.substr(arrow + 4)) << line;
  }
}

TEST_F(ReleasedCommands, CoverEveryOptionAndChoice) {
  const auto expect_covered = [lines = released_lines()](std::string_view owner, const std::vector<Option>& options) {
    std::set<std::string> words;
    for (std::string line : lines) {
      std::ranges::replace_if(line, [](char symbol) { return symbol == ';' || symbol == '='; }, ' ');
      const std::vector<std::string> parts = parts_of(line, ' ');
      if (owner.empty() || std::ranges::count(parts, owner) > 0) words.insert(parts.begin(), parts.end());
    }
    EXPECT_FALSE(words.empty()) << owner;
    for (const Option& option : options) {
      std::vector<std::string> spellings = {"--" + std::string(option.name)};
      if (option.letter != 0) spellings.push_back({'-', option.letter});
      for (const std::string_view choice : option.choices)
        std::ranges::copy(parts_of(std::string(choice), '='), std::back_inserter(spellings));
      for (const std::string& spelling : spellings)
        EXPECT_TRUE(words.contains(spelling)) << owner << " " << option.name << ": " << spelling;
    }
  };
  for (const Stage& stage : all_stages()) expect_covered(stage.name, stage.options);
  expect_covered("", run_options());
  expect_covered("", line_options());
  expect_covered("compare", compare_options());
  expect_covered("diff", diff_options());
  expect_covered("submit", submit_options());
  expect_covered("multiply", exact_options());
}

/// Every field that was stored must be there, with its value unless that depends on the machine or the moment.
void expect_fields_kept(const json& stored, const json& now, const std::string& key) {
  const std::set<std::string> varying = {"seconds", "started", "sigmill",  "simd",    "libraries", "name",  "method",
                                         "timed",   "largest", "relative", "unequal", "worst",     "error", "warnings"};
  if (stored.is_object()) {
    for (const auto& [name, value] : stored.items()) {
      ASSERT_TRUE(now.contains(name)) << name;
      expect_fields_kept(value, now[name], name);
    }
  } else if (varying.contains(key)) {
    EXPECT_TRUE(stored.type() == now.type() || (stored.is_number() && now.is_number())) << key;
  } else if (stored.is_array()) {
    ASSERT_EQ(stored.size(), now.size()) << key;
    for (std::size_t i = 0; i < stored.size(); ++i) expect_fields_kept(stored[i], now[i], key);
  } else {
    EXPECT_EQ(stored, now) << key;
  }
}

class StoredFiles : public ShellTest, public ::testing::WithParamInterface<const char*> {
 protected:
  StoredFiles() {
    fs::copy(source_folder() / "tests/compatibility/stored" / GetParam(), folder / "stored",
             fs::copy_options::recursive);
  }

  /// Git keeps no times, so they are taken from the journal.
  void restore_times() const {
    const auto restore = [&](const json& path, const json& stamp) {
      const auto nanoseconds = stamp[1].get<std::int64_t>();
      const timespec time{nanoseconds / 1'000'000'000, nanoseconds % 1'000'000'000};
      const timespec times[] = {time, time};
      ASSERT_EQ(::utimensat(AT_FDCWD, (folder / "stored/out" / path.get<std::string>()).c_str(), times, 0), 0);
    };
    for (const std::string& text : parts_of(output_of("cat stored/out/.*.journal"), '\n')) {
      const json line = json::parse(text);
      if (!line.contains("input")) continue;
      restore(line["input"], line["stamp"]);
      for (const json& file : line["files"]) restore(file["path"], file["stamp"]);
    }
  }
};

TEST_P(StoredFiles, TheJournalResumes) {
  restore_times();
  const std::string table = read("stored/out/stats.csv");
  EXPECT_EQ(run("cd stored; sigmill run job.toml --resume --report now.json").status, 1);
  EXPECT_EQ(json::parse(read("stored/now.json"))["summary"]["resumed"], 2);
  EXPECT_EQ(read("stored/out/stats.csv"), table);
}

TEST_P(StoredFiles, TheJobGivesTheSameResultsAndReports) {
  EXPECT_EQ(run("cd stored; mv out old; sigmill run job.toml").status, 1);
  output_of("cd stored; for file in old/*.csv; do sigmill diff --tolerance 1e-9 out/${file#old/} $file || exit; done");
  expect_fields_kept(json::parse(read("stored/old/report.json")), json::parse(read("stored/out/report.json")), "");
  const std::string comparison = output_of("cd stored; sigmill compare median --size 3 in/a.csv --report -");
  expect_fields_kept(json::parse(read("stored/compare.json")), json::parse(comparison), "");
}

/// The stored batch is put back to where a kill after its first input would have left it: a journal without an end,
/// that input's files, and its rows beside the journal, in place of the shared table.
TEST_P(StoredFiles, AnUnfinishedBatchResumesWithoutRedoingWhatWasDone) {
  restore_times();
  const std::string journal = parts_of(output_of("ls stored/out/.*.journal"), '\n').at(0);
  output_of("sed -i '/^{\"input\"/q' " + journal);
  const json done = json::parse(output_of("tail -n 1 " + journal));
  ASSERT_EQ(done["outcome"], "done");
  const auto input = done["listed"].get<std::string>();
  std::string kept;
  for (const json& file : done["files"]) kept += " " + file["path"].get<std::string>();
  output_of("grep ," + input + " stored/out/stats.csv >" + journal + "-rows");
  output_of("cd stored; mkdir old; mv out/* old; cd old; mv" + kept + " ../out");
  const std::string stamps = "cd stored/out; stat -c '%i %y'" + kept;
  const std::string before = output_of(stamps);

  EXPECT_EQ(run("cd stored; sigmill run job.toml --resume").status, 1);
  const json report = json::parse(read("stored/out/report.json"));
  EXPECT_EQ(report["summary"]["done"], 2);
  for (const json& entry : report["inputs"]) EXPECT_EQ(entry["resumed"], entry["input"] == input) << entry;
  EXPECT_EQ(output_of(stamps), before);
  output_of("cd stored; for file in old/*.csv; do sigmill diff --tolerance 1e-9 out/${file#old/} $file || exit; done");
}

INSTANTIATE_TEST_SUITE_P(Releases, StoredFiles, ::testing::Values("0.1.0"));
INSTANTIATE_TEST_SUITE_P(SecondRelease, StoredFiles, ::testing::Values("0.2.0"));

}  // namespace
}  // namespace sigmill::test
