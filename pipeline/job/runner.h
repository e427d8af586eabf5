// Runs a job: lists its inputs, sends each through the engine, and commits the outputs of those that succeed.
#pragma once

#include "pipeline/job/job.h"

namespace sigmill {

enum class Severity { error, notice, detail };

/// Takes a line for the user. Calls come one at a time, and in input order.
using Log = std::function<void(Severity, const std::string& line)>;

struct Summary {
  std::size_t done = 0;
  std::size_t failed = 0;
  std::size_t skipped = 0;  ///< Found by a scan, but no input for this job.
  bool many = false;        ///< Several inputs were named, or a folder or a glob.
};

/// Throws UsageError before anything is written, ClosedPipe, or Error for a fault that ends the whole run.
Summary run_job(const Job& job, const Log& log);

/// What went wrong, in words, whatever was thrown.
std::string message_of(const std::exception_ptr& error);

/// How messages name an input.
inline std::string input_name(const std::string& path) { return path == "-" ? "standard input" : path; }

}  // namespace sigmill
