// Writes a job as a job file, for --print-job.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "pipeline/job/spec/job.h"

namespace sigmill {

/// Its paths are relative to the current folder. Throws Error for a name that such a file cannot hold.
std::string job_as_toml(const Job& job);

/// A valid value, as typed on the command line, in the type that a job file gives it.
nlohmann::ordered_json typed_value(const Option& option, const std::string& text);

}  // namespace sigmill
