// The program's commands. Each takes the rest of the command line and returns the exit status.
#pragma once

#include <string>
#include <vector>

#include "pipeline/cli/arguments.h"

namespace sigmill {

enum ExitStatus { kSuccess = 0, kFailure = 1, kBadUsage = 2, kInterrupted = 130 };

/// The whole program. It throws nothing.
int run_command(const std::vector<std::string>& arguments);

/// `first` is a stage's name or "run", and the rest of the line completes the job.
Job parse_job(const std::string& first, Arguments& arguments);

/// Runs that job.
ExitStatus job_command(const std::string& first, Arguments& arguments);

ExitStatus check_command(Arguments& arguments);
ExitStatus compare_command(Arguments& arguments);
std::vector<Option> compare_options();
ExitStatus submit_command(Arguments& arguments);
std::vector<Option> submit_options();
ExitStatus info_command(Arguments& arguments);
ExitStatus diff_command(Arguments& arguments);
std::vector<Option> diff_options();

/// `command` is "multiply" or "power".
ExitStatus exact_command(const std::string& command, Arguments& arguments);
std::vector<Option> exact_options();

ExitStatus help_command(Arguments& arguments);

std::string version_line();

}  // namespace sigmill
