#include "pipeline/cli/commands.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdio>

#include "filters/core/simd.h"
#include "io/data/file.h"
#include "io/data/text.h"
#include "pipeline/cli/command_table.h"
#include "pipeline/cli/completion.h"
#include "pipeline/cli/console.h"
#include "pipeline/cli/help.h"
#include "pipeline/cli/job_schema.h"
#include "pipeline/cli/man_page.h"
#include "pipeline/cli/process.h"
#include "pipeline/cli/stage_table.h"
#include "pipeline/job/run/faults.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
namespace {

/// Throws UsageError for a word that is neither a command nor a stage. Null means a stage.
const Command* expect_command_or_stage(const std::string& word) {
  if (const Command* command = find_command(word)) return command;
  if (find_stage(word) != nullptr) return nullptr;
  std::vector<std::string_view> names = names_of(all_stages());
  std::ranges::copy(names_of(all_commands()), std::back_inserter(names));
  const std::string hint =
      word.ends_with(".toml") ? "; to run a job file: sigmill run " + word : did_you_mean(word, names);
  throw UsageError(
      fmt::format("'{}' is no stage or command{}", word, hint.empty() ? "; 'sigmill help' lists them" : hint));
}

std::string help_on(const std::optional<std::string>& word) {
  if (!word) return general_help();
  const Command* command = expect_command_or_stage(*word);
  return command != nullptr ? command_help(*command) : stage_help(*find_stage(*word));
}

std::string help_as(const std::string& format, const std::vector<std::string>& words) {
  if (format == "text") return help_on(words.empty() ? std::nullopt : std::optional(words.front()));
  if (format == "markdown") return stage_reference();
  if (format == "schema") return job_schema();
  if (format == "bindings") return stage_table();
  if (format == "man") return man_page();
  if (format == "candidates") return completion_candidates(words);
  if (const std::string_view script = completion_script(format); !script.empty()) return std::string(script);
  throw UsageError(fmt::format("help has no format '{}'; it offers {}", format,
                               fmt::join(find_command("help")->options.front().choices, ", ")));
}

ExitStatus dispatch(Arguments arguments) {
  const std::optional<std::string> word = arguments.next_word();
  ExitStatus status = kSuccess;
  if (word) {
    as_usage("", simd_level);
    const Command* command = expect_command_or_stage(*word);
    if (command != nullptr && !command->takes_job()) arguments.refuse_line_options(*word);
    status = command != nullptr ? command->run(arguments) : job_command(*word, arguments);
  } else if (!arguments.wants_help && !arguments.wants_version) {
    std::fputs(general_help().c_str(), stderr);
    return kBadUsage;
  }
  if (arguments.wants_help) print_result(help_on(word));
  if (arguments.wants_version) print_result(version_line() + "\n");
  if (!arguments.job_text.empty()) print_result(arguments.job_text);
  return status;
}

}  // namespace

ExitStatus help_command(Arguments& arguments) {
  const std::vector<std::string> words = arguments.words();
  arguments.wants_help = false;
  print_result(help_as(arguments.run.has("format") ? arguments.run.text("format") : "text", words));
  return kSuccess;
}

std::string version_line() { return "sigmill " SIGMILL_VERSION; }

int run_command(const std::vector<std::string>& arguments) {
  mend_inherited_state();
  try {
    return dispatch(Arguments(arguments));
  } catch (const ClosedPipe&) {
    end_on_closed_pipe();
  } catch (const UsageError& error) {
    print_message(Severity::error, error.what());
    return kBadUsage;
  } catch (const std::exception&) {
    print_message(Severity::error, message_of(std::current_exception()));
    return kFailure;
  }
}

}  // namespace sigmill
