// Help on commands, the man page and shell completion follow the tables.
#include "pipeline/cli/command_table.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

class Help : public ShellTest {
 protected:
  /// Which files fit, and then the words that do.
  std::string candidates(const std::string& words) const {
    return output_of("sigmill help --format candidates -- " + words + " | cut -f 1 | paste -s -d ' ' | tr -d '\\n'");
  }

  /// What bash offers for the last of these words. It gives the function no "=" as the word being typed.
  std::string in_bash(const std::string& words) const {
    return output_of("eval \"$(sigmill help --format bash)\"; compopt() { :; }; COMP_WORDS=(sigmill " + words +
                     "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _sigmill sigmill \"${COMP_WORDS[-1]#=}\"; "
                     "echo -n \"${COMPREPLY[*]}\"");
  }
};

TEST_F(Help, ExplainsEveryCommandAndItsOptions) {
  const std::string general = output_of("sigmill help");
  for (const Command& command : all_commands()) {
    const std::string name(command.name);
    EXPECT_THAT(general, ::testing::HasSubstr("  sigmill " + name + " "));
    const std::string help = output_of("sigmill help " + name);
    EXPECT_THAT(help, ::testing::HasSubstr(std::string(command.summary)));
    for (const Option& option : command.options) EXPECT_THAT(help, ::testing::HasSubstr(std::string(option.name)));
    for (const std::string_view shared : command.shared) EXPECT_NE(Settings(run_options()).find(shared), nullptr);
    if (name != "help") {
      EXPECT_EQ(output_of("sigmill " + name + " --help"), help);
    }
  }
  expect_refusal("sigmill help --format tcsh", 2, "text, markdown, schema, man, bash, zsh, fish");
}

TEST_F(Help, TheManPageHasEveryStageAndCommand) {
  const std::string page = output_of("sigmill help --format man | sed 's/\\\\-/-/g'");
  const auto expect_section = [&](const std::string& title, const std::vector<Option>& options) {
    const std::size_t start = page.find("\n.SS " + title);
    ASSERT_NE(start, std::string::npos) << title;
    const std::string section = page.substr(start, page.find("\n.S", start + 1) - start);
    for (const Option& option : options) EXPECT_THAT(section, ::testing::HasSubstr("--" + std::string(option.name)));
  };
  for (const Stage& stage : all_stages()) expect_section(std::string(stage.name) + "\n", stage.options);
  for (const Command& command : all_commands()) expect_section(std::string(command.name) + " ", command.options);
}

TEST_F(Help, CompletionOffersWhatFitsAtEachPointOfALine) {
  EXPECT_EQ(candidates("co"), "none compare convolve combine concat convert coherence");
  EXPECT_EQ(candidates("-j 2 -q me"), "none mean median");
  EXPECT_EQ(candidates("median --size 5 ''"), "any then");
  EXPECT_EQ(candidates("median --size ''"), "none");
  EXPECT_EQ(candidates("median --si"), "none --size");
  EXPECT_EQ(candidates("median then co"), "none convolve combine concat convert coherence");
  EXPECT_EQ(candidates("median then sharpen --si"), "none --sigma");
  EXPECT_EQ(candidates("median --shape ''"), "none disk square");
  EXPECT_EQ(candidates("median -o then ''"), "any then");
  EXPECT_EQ(candidates("median -- -"), "any");
  EXPECT_EQ(candidates("convolve --kernel ''"), "any");
  EXPECT_EQ(candidates("convert --format fl"), "none flac");
  EXPECT_EQ(candidates("compare ru"), "none run");
  EXPECT_EQ(candidates("compare gaussian --tol"), "none --tolerance");
  EXPECT_EQ(candidates("submit --time 2 : 00 run ''"), "toml");
  EXPECT_EQ(candidates("run sound.toml ''"), "any");
  EXPECT_EQ(candidates("power --m"), "none --method --max-memory");
  EXPECT_EQ(candidates("help --format ma"), "none man markdown");
  EXPECT_EQ(candidates("help su"), "none submit");
}

TEST_F(Help, TheBashScriptAddsFilesToTheWords) {
  folder.write("theme.wav", "");
  EXPECT_EQ(in_bash("median the"), "then theme.wav");
  EXPECT_EQ(in_bash("median --shape ="), "disk square");
  EXPECT_EQ(in_bash("median --shape = d"), "disk");
  EXPECT_EQ(in_bash("run sens"), "sensor.toml");
  EXPECT_EQ(in_bash("gaus"), "gaussian");
}

}  // namespace
}  // namespace sigmill::test
