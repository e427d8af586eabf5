// Calls Slurm's sbatch, without a shell, and spells words for the scripts that it is given.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

/// The words as bash reads them, on one line of ASCII. sbatch refuses a script with CRLF in it and obeys lines that
/// start with #SBATCH, so quotes alone would not keep a name from meaning something.
std::string shell_words(const std::vector<std::string>& words);

struct SbatchCall {
  std::vector<std::string> arguments;  ///< They must include --parsable.
  std::string script;
};

struct SbatchResult {
  std::string job_id;
  int status = 0;       ///< With --wait, the job's.
  std::string remarks;  ///< What sbatch wrote to standard error, on one line.
};

/// Runs sbatch to its end, and calls `accepted` as soon as the job has an id. Throws Error if it never gets one.
SbatchResult run_sbatch(const SbatchCall& call, const std::function<void(const std::string& job_id)>& accepted);

}  // namespace sigmill
