// Every transcript in the README and the manual is run in a copy of samples/, and must print what it shows.
#include <sstream>

#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

struct Transcript {
  std::string commands;
  std::string shown;
};

/// The blocks marked `console`. A command follows "$ ".
std::vector<Transcript> transcripts_in(const std::string& page) {
  std::vector<Transcript> transcripts;
  std::istringstream lines(page);
  bool inside = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) {
      if ((inside = line == "```console")) transcripts.emplace_back();
    } else if (inside) {
      line.starts_with("$ ") ? transcripts.back().commands += line.substr(2) + "\n"
                             : transcripts.back().shown += line + "\n";
    }
  }
  return transcripts;
}

using Manual = ShellTest;

TEST_F(Manual, ItsTranscriptsAreTrue) {
  std::vector<std::filesystem::path> pages = {source_folder() / "README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(source_folder() / "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  std::size_t count = 0;
  for (const std::filesystem::path& page : pages) {
    for (const Transcript& transcript : transcripts_in(read_file(page))) {
      EXPECT_EQ(output_of("set -e; exec 2>&1\n" + transcript.commands), transcript.shown) << page << ":\n"
                                                                                          << transcript.commands;
      output_of("rm -rf out");
      ++count;
    }
  }
  EXPECT_GT(count, 7);
}

}  // namespace
}  // namespace sigmill::test
