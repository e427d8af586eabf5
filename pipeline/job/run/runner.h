// Runs a job: lists its inputs, sends each through the engine, and commits the outputs of those that succeed.
#pragma once

#include "pipeline/job/run/summary.h"

namespace sigmill {

/// Takes a line for the user. Calls come one at a time, and in input order.
using Log = std::function<void(Severity, const std::string& line)>;

/// What a run tells as it goes. No two calls come at once.
struct Watcher {
  Log log;
  std::function<void(const Summary&)> progress;  ///< At the start, and after each input.
  std::stop_token stop;  ///< Ends the run with Stopped. The inputs in flight leave nothing, and it can be resumed.
};

/// Throws UsageError before anything is written, ClosedPipe, Stopped, or Error for a fault that ends the whole run.
Summary run_job(const Job& job, const Watcher& watcher);

/// --dry-run: reads only headers, and gives `planned` each input with the names that its outputs would have, or with
/// none if --resume would keep them. Throws as run_job does.
Summary dry_run_job(
    const Job& job, const Log& log,
    const std::function<void(const std::string& input, const std::vector<std::string>& outputs)>& planned);

}  // namespace sigmill
