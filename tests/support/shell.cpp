#include "tests/support/shell.h"

#include <fmt/format.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>

#include "tests/support/folders.h"

namespace sigmill::test {

namespace fs = std::filesystem;

std::ostream& operator<<(std::ostream& stream, const ShellOutcome& outcome) {
  return stream << "status " << outcome.status << "\nstandard output: " << outcome.out.substr(0, 2000)
                << "\nstandard error: " << outcome.err;
}

fs::path source_folder() { return kSourceFolder; }

ShellTest::ShellTest() {
  for (const auto& entry : fs::directory_iterator(source_folder() / "samples")) {
    const bool builds_samples = entry.path().extension() == ".cpp" || entry.path().filename() == "CMakeLists.txt";
    if (entry.is_regular_file() && !builds_samples) fs::copy(entry.path(), folder.path());
  }
}

ShellOutcome ShellTest::run(const std::string& line) const {
  const ScratchFolder streams;
  streams.write(
      "line", fmt::format("set -o pipefail\nPATH=\"{}:$PATH\"\ncd '{}'\n{}", kBinFolder, folder.path().string(), line));
  const int status = std::system(("cd '" + streams.path().string() + "' && bash line >out 2>err </dev/null").c_str());
  return {WEXITSTATUS(status), read_file(streams / "out"), read_file(streams / "err")};
}

std::string ShellTest::output_of(const std::string& line) const {
  const Outcome outcome = run(line);
  EXPECT_EQ(outcome.status, 0) << line << "\n" << outcome;
  return outcome.out;
}

void ShellTest::expect_refusal(const std::string& line, int status, const std::string& words) const {
  SCOPED_TRACE(line);
  const std::vector<std::string> before = listing();
  const Outcome outcome = run(line);
  EXPECT_EQ(outcome.status, status) << outcome;
  EXPECT_THAT(outcome.err, ::testing::StartsWith("sigmill: error: "));
  EXPECT_THAT(outcome.err, ::testing::HasSubstr(words));
  EXPECT_EQ(std::ranges::count(outcome.err, '\n'), 1) << outcome;
  EXPECT_EQ(listing(), before);
}

void ShellTest::write_npy(const std::string& name, std::string_view type, std::string_view shape,
                          std::span<const std::byte> data) const {
  const std::string header = fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': {}, }}", type, shape);
  folder.write(name, std::string("\x93NUMPY\x01\x00\x76\x00", 10) + fmt::format("{:117}\n", header) +
                         std::string(reinterpret_cast<const char*>(data.data()), data.size()));
}

std::vector<std::string> ShellTest::listing(const std::string& below) const {
  std::vector<std::string> names;
  for (const auto& entry : fs::recursive_directory_iterator(folder / below)) {
    if (!entry.is_directory()) names.push_back(entry.path().lexically_relative(folder / below));
  }
  std::ranges::sort(names);
  return names;
}

}  // namespace sigmill::test
