// Each command, declared once. Dispatch, help, the man page and shell completion all come from this table.
#pragma once

#include <string_view>
#include <vector>

#include "pipeline/cli/commands.h"

namespace sigmill {

enum class Operands {
  job_file,  ///< JOB.toml, and then inputs.
  job,       ///< A chain of stages, or `run` and its operands.
  files,
  numbers,
  topic,  ///< The name of a stage or a command.
};

struct Command {
  std::string_view name;
  std::string_view usage;    ///< What follows the name.
  std::string_view summary;  ///< One line, in the imperative, without a full stop.
  std::string_view details;
  std::vector<std::string_view> examples;  ///< Command lines, without "sigmill ".
  Operands operands;
  std::vector<Option> options;
  std::vector<std::string_view> shared;  ///< The run options that it heeds, if it takes no job.
  ExitStatus (*run)(Arguments&);

  bool takes_job() const { return operands == Operands::job_file || operands == Operands::job; }
};

/// In the order of `help`.
const std::vector<Command>& all_commands();

/// Null if there is none of that name.
const Command* find_command(std::string_view name);

}  // namespace sigmill
