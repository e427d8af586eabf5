#include "pipeline/cli/man_page.h"

#include <fmt/format.h>

#include "pipeline/cli/help.h"

namespace sigmill {
namespace {

constexpr std::string_view kManDescription = R"(.SH DESCRIPTION
.B sigmill
passes each input through a chain of stages, joined by the word
.BR then .
Files stream through in chunks on all cores, and an output appears whole or not at all.
.PP
An
.I INPUT
is a file, a folder, a quoted glob or \- for standard input.
Content decides its kind: a signal, an image or a sequence.
A table with no
.B \-o
goes to standard output as TSV.
.PP
A
.I SIZE
is in samples or pixels: 5, 5x9 (width x height), or a time such as 20ms.
Defaults are shown in brackets.
)";

constexpr std::string_view kManEnding = R"(.SH ENVIRONMENT
.TP
.B SIGMILL_SIMD
avx512, avx2, sse4 or scalar: the highest instruction set to use.
.TP
.B TMPDIR
The folder for temporary files, such as data past the memory budget.
.SH EXIT STATUS
.TP
.B 0
All done; a search without hits is a success.
.TP
.B 1
An input failed, and the others were finished; or a comparison is out of tolerance.
.TP
.B 2
A fault in the command line or job file; nothing was written.
.TP
.B 130
Interrupted; no partial file is left.
)";

/// Plain text as a line of roff, in which hyphens and quotes stay the ones that a shell knows.
std::string roff(std::string_view text) {
  std::string line = text.starts_with('.') ? "\\&" : "";
  for (const char symbol : text) {
    switch (symbol) {
      case '\\': line += "\\e"; break;
      case '-': line += "\\-"; break;
      case '\'': line += "\\(aq"; break;
      case '"': line += "\\(dq"; break;
      case '`': line += "\\(ga"; break;
      case '^': line += "\\(ha"; break;
      case '~': line += "\\(ti"; break;
      default: line += symbol;
    }
  }
  return line + "\n";
}

std::string roff_options(const std::vector<Option>& options) {
  std::string text;
  for (const Option& option : options) text += ".TP\n.B " + roff(synopsis_of(option)) + roff(explanation_of(option));
  return text;
}

std::string roff_examples(const std::vector<std::string_view>& examples) {
  std::string text = ".IP\n.EX\n";
  for (const std::string_view example : examples) text += "sigmill " + roff(example);
  return text + ".EE\n";
}

std::string roff_topic(std::string_view title, std::string_view summary, std::string_view details) {
  return ".SS " + roff(title) + roff(fmt::format("{}.", summary)) + ".PP\n" + roff(details);
}

}  // namespace

std::string man_page() {
  std::string text = fmt::format(".TH SIGMILL 1 \"\" \"{}\" \"User Commands\"\n.nr HY 0\n.nh\n.ad l\n", version_line());
  text += ".SH NAME\nsigmill \\- " + roff(kPurpose) + ".SH SYNOPSIS\n.nf\n\\fBsigmill\\fR " + roff(kChainUsage);
  for (const Command& command : all_commands()) {
    text += fmt::format("\\fBsigmill {}\\fR {}", command.name, roff(command.usage));
  }
  text += "\\fBsigmill \\-\\-version\\fR\n.fi\n" + std::string(kManDescription) + roff_examples(chain_examples());
  text += ".SH OPTIONS\nThese go anywhere on the line.\n" + roff_options(run_options()) + roff_options(line_options());
  text += ".SH COMMANDS\n";
  for (const Command& command : all_commands()) {
    text += roff_topic(fmt::format("{} {}", command.name, command.usage), command.summary, command.details) +
            roff_examples(command.examples) + roff_options(command.options);
  }
  text += ".SH STAGES\n";
  for (const Stage& stage : all_stages()) {
    text += roff_topic(stage.name, stage.summary, stage.details) + ".PP\n" + roff(facts_of(stage)) +
            roff_examples({stage.example}) + roff_options(stage.options);
  }
  return text + std::string(kManEnding);
}

}  // namespace sigmill
