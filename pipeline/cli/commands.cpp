#include "pipeline/cli/commands.h"

#include <cstdio>

#include "filters/core/simd.h"
#include "io/data/file.h"
#include "io/data/text.h"
#include "pipeline/cli/console.h"
#include "pipeline/cli/help.h"
#include "pipeline/cli/job_schema.h"
#include "pipeline/cli/process.h"
#include "pipeline/stages/spelling.h"

namespace sigmill {
namespace {

ExitStatus help_command(Arguments& arguments);

struct Command {
  std::string_view name;
  ExitStatus (*run)(Arguments&);
  bool takes_job = true;
};

const std::vector<Command>& all_commands() {
  static const std::vector<Command> commands = {
      {"run", [](Arguments& arguments) { return job_command("run", arguments); }},
      {"check", check_command},
      {"compare", compare_command},
      {"submit", submit_command},
      {"info", info_command, false},
      {"diff", diff_command, false},
      {"multiply", [](Arguments& arguments) { return exact_command("multiply", arguments); }, false},
      {"power", [](Arguments& arguments) { return exact_command("power", arguments); }, false},
      {"help", help_command, false},
  };
  return commands;
}

/// Throws UsageError for a word that is neither a command nor a stage. Null means a stage.
const Command* find_command(const std::string& word) {
  const auto command = std::ranges::find(all_commands(), word, &Command::name);
  if (command != all_commands().end()) return &*command;
  if (find_stage(word) != nullptr) return nullptr;
  std::vector<std::string_view> names = names_of(all_stages());
  std::ranges::copy(names_of(all_commands()), std::back_inserter(names));
  const std::string hint =
      word.ends_with(".toml") ? "; to run a job file: sigmill run " + word : did_you_mean(word, names);
  throw UsageError(
      fmt::format("'{}' is no stage or command{}", word, hint.empty() ? "; 'sigmill help' lists them" : hint));
}

std::string help_on(const std::string& word) {
  if (word == "compare") return compare_help(compare_options());
  if (word == "submit") return submit_help(submit_options());
  if (word == "diff") return diff_help(diff_options());
  if (word == "multiply" || word == "power") return exact_help(exact_options());
  return find_command(word) == nullptr ? stage_help(*find_stage(word)) : general_help();
}

ExitStatus help_command(Arguments& arguments) {
  const std::vector<std::string> words = arguments.words();
  arguments.wants_help = false;
  const std::string format = arguments.run.has("format") ? arguments.run.text("format") : "text";
  if (format == "markdown") {
    print_result(stage_reference());
  } else if (format == "schema") {
    print_result(job_schema());
  } else if (format == "text") {
    print_result(help_on(words.empty() ? "help" : words.front()));
  } else {
    throw UsageError(fmt::format("help has no format '{}'; it offers text, markdown and schema", format));
  }
  return kSuccess;
}

ExitStatus dispatch(Arguments arguments) {
  const std::optional<std::string> word = arguments.next_word();
  ExitStatus status = kSuccess;
  if (word) {
    as_usage("", simd_level);
    const Command* command = find_command(*word);
    if (command != nullptr && !command->takes_job) arguments.refuse_line_options(*word);
    status = command != nullptr ? command->run(arguments) : job_command(*word, arguments);
  } else if (!arguments.wants_help && !arguments.wants_version) {
    std::fputs(general_help().c_str(), stderr);
    return kBadUsage;
  }
  if (arguments.wants_help) print_result(help_on(word.value_or("help")));
  if (arguments.wants_version) print_result(version_line() + "\n");
  if (!arguments.job_text.empty()) print_result(arguments.job_text);
  return status;
}

}  // namespace

std::string version_line() { return "sigmill " SIGMILL_VERSION; }

int run_command(const std::vector<std::string>& arguments) {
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
