// The commands in the README and the manual are run, in a copy of samples/.
#include <sstream>

#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

/// What a page shows: the lines of each fenced block, by its language, and its table rows as the language "table".
std::vector<std::pair<std::string, std::vector<std::string>>> blocks_in(const std::filesystem::path& page) {
  std::vector<std::pair<std::string, std::vector<std::string>>> blocks;
  std::istringstream lines(read_file(page));
  bool inside = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) {
      inside = !inside;
      if (inside) blocks.push_back({line.substr(3), {}});
    } else if (inside) {
      blocks.back().second.push_back(line);
    } else if (line.starts_with('|')) {
      blocks.push_back({"table", {line}});
    }
  }
  return blocks;
}

std::vector<std::filesystem::path> manual_pages() {
  std::vector<std::filesystem::path> pages = {source_folder() / "README.md"};
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_folder() / "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  return pages;
}

class Manual : public ShellTest {
 protected:
  /// Gives the samples the names that the manual makes up.
  void make_stand_ins() const {
    output_of(R"(set -e; mkdir scans frames album recordings plasmids
      sigmill convert sky-1.png -o scan.tif; sigmill convert notes.wav -o album/a.flac
      sigmill convert room.wav -o prices.npy; sigmill spectrum notes.wav -o spectrum.csv
      sigmill spectrum notes.wav -o welch.npy; sigmill convert hills.png -o opencv.npy
      for name in scans/a.tif scans/b.tif frames/a.tif frames/b.tif cells.tif; do cp scan.tif $name; done
      for name in take.wav hum.wav pulse.wav recordings/a.wav; do cp dawn.wav $name; done
      for name in genome.fa proteins.faa plasmids/a.fa; do cp plasmid.fa $name; done
      cp hills.png photo.png; cp hills.png ours.png; cp room.wav hall.wav; cp album/a.flac take.flac
      cp sensor.csv prices.csv; cp primers.fa enzymes.fa; cp picture.toml job.toml; gzip -k genome.fa
      sed -i 's/^use = "gaussian"/&\nname = "soft"/' job.toml; touch -d 2000-01-01 stamp)");
  }
};

TEST_F(Manual, ItsTranscriptsAreTrue) {
  std::size_t count = 0;
  for (const std::filesystem::path& page : manual_pages()) {
    for (const auto& [language, lines] : blocks_in(page)) {
      if (language != "console") continue;
      std::string commands;
      std::string shown;
      for (const std::string& line : lines)
        line.starts_with("$ ") ? commands += line.substr(2) + "\n" : shown += line + "\n";
      EXPECT_EQ(output_of("set -e; rm -rf out; exec 2>&1\n" + commands), shown) << page << ":\n" << commands;
      ++count;
    }
  }
  EXPECT_GT(count, 7);
}

TEST_F(Manual, ShowsTheExampleStageAsItIsBuilt) {
  const std::string source = read_file(source_folder() / "docs/examples/clamp_stage.cpp");
  EXPECT_THAT(read_file(source_folder() / "docs/internals/new-stage.md"), ::testing::HasSubstr(source));
  EXPECT_LT(std::ranges::count(source, '\n'), 80);
}

TEST_F(Manual, ItsOtherCommandsSucceed) {
  make_stand_ins();
  std::size_t count = 0;
  for (const std::filesystem::path& page : manual_pages()) {
    for (const auto& [language, lines] : blocks_in(page)) {
      for (std::string line : lines) {
        if (const std::size_t cell = line.find("| `sigmill "); language == "table" && page.stem() == "switching") {
          line = cell == std::string::npos ? "" : line.substr(cell + 3, line.find('`', cell + 3) - cell - 3);
        } else if (language != "sh") {
          continue;
        }
        if (!line.starts_with("sigmill ") && line.find("| sigmill ") == std::string::npos) continue;
        if (line.starts_with("sigmill submit ")) line.insert(std::strlen("sigmill submit"), " --dry-run");
        // It would empty the job file that other pages use.
        output_of(line.ends_with(">job.toml") ? line + ".printed" : line);
        ++count;
      }
    }
  }
  EXPECT_GT(count, 70);
}

}  // namespace
}  // namespace sigmill::test
