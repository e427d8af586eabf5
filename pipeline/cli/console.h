// What the program prints: results to standard output, and all else to standard error.
#pragma once

#include <string>
#include <string_view>

#include "pipeline/job/run/runner.h"

namespace sigmill {

/// Throws if the text cannot be written.
void print_result(std::string_view text);

/// "sigmill: error: ..." and the like.
void print_message(Severity severity, std::string_view line);

/// What -q and -v ask for, and a log that prints just that.
Severity least_severity(const Settings& run);
Log console_log(const Settings& run);

/// Spells out control characters and bytes that are not UTF-8, so that a file's name cannot steer the terminal.
std::string printable(std::string_view text);

}  // namespace sigmill
