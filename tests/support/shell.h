// Runs command lines as a user would type them, with the built sigmill on the PATH.
#pragma once

#include <ostream>
#include <span>

#include "tests/support/testing.h"

namespace sigmill::test {

struct ShellOutcome {
  int status = 0;
  std::string out;
  std::string err;
};

std::ostream& operator<<(std::ostream& stream, const ShellOutcome& outcome);

/// The root of the source tree.
std::filesystem::path source_folder();

/// A scratch folder that starts with a copy of what samples/ holds.
class ShellTest : public ::testing::Test {
 protected:
  using Outcome = ShellOutcome;

  ShellTest();

  /// Runs a line of bash in the folder.
  Outcome run(const std::string& line) const;

  /// The standard output of a line that must succeed.
  std::string output_of(const std::string& line) const;

  /// The line must end with this status and one error that holds `words`, and leave the folder's listing as it was.
  void expect_refusal(const std::string& line, int status, const std::string& words) const;

  /// `type` and `shape` are as NumPy spells them: "<f4" and "(2, 3)".
  void write_npy(const std::string& name, std::string_view type, std::string_view shape,
                 std::span<const std::byte> data) const;

  std::string read(const std::string& name) const { return read_file(folder / name); }

  /// The files below `below`, hidden ones too, in sorted order.
  std::vector<std::string> listing(const std::string& below = ".") const;

  ScratchFolder folder;
};

}  // namespace sigmill::test
