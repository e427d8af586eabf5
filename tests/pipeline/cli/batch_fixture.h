// A folder of short sounds, and a job that writes a file for each of them and two tables for all.
#pragma once

#include <fmt/format.h>

#include <map>

#include "tests/support/shell.h"

namespace sigmill::test {

class BatchTest : public ShellTest {
 protected:
  /// in/00.wav and so on, all different.
  void make_sounds(int count) const {
    const std::string sound = output_of("sigmill trim --length 3000 notes.wav -o short.wav; cat short.wav");
    for (int i = 0; i < count; ++i) {
      folder.write(fmt::format("in/{:02}.wav", i), std::string(sound).replace(1000 + 2 * i, 2, "\x11\x22"));
    }
  }

  /// The command that runs the job, with its outputs in `out`.
  std::string job_in(const std::string& out) const {
    folder.write(out + ".toml", fmt::format("input = 'in'\n"
                                            "[[stage]]\nuse = 'convolve'\nkernel = 'room.wav'\noutput = '{0}/'\n"
                                            "[[stage]]\nuse = 'spectrum'\nsize = 64\noutput = '{0}/all.csv'\n"
                                            "[[stage]]\nuse = 'mean'\nsize = 3\noutput = '{0}/all.json'\n",
                                            out));
    return "sigmill run " + out + ".toml";
  }

  /// The files below a folder, but for journals and reports.
  std::vector<std::string> visible(const std::string& below) const {
    std::vector<std::string> names = listing(below);
    std::erase_if(names, [](const auto& name) { return name.find(".journal") != name.npos || name == "report.json"; });
    return names;
  }

  std::map<std::string, std::string> contents(const std::string& below) const {
    std::map<std::string, std::string> files;
    for (const std::string& name : visible(below)) files[name] = read(std::filesystem::path(below) / name);
    return files;
  }

  /// `out` must hold what an undisturbed run writes, and beside that only journals.
  void expect_undisturbed(const std::string& out) const {
    run("rm -rf calm; " + job_in("calm"));
    EXPECT_EQ(visible(out), visible("calm"));
    EXPECT_TRUE(contents(out) == contents("calm"));
    EXPECT_THAT(listing(out), ::testing::Each(::testing::Not(::testing::EndsWith("-rows"))));
  }
};

}  // namespace sigmill::test
