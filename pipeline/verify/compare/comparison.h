// Runs each stage of a job beside its reference. Both get the input that the stage really has, which further down a
// chain is sigmill's own result, so a difference points at one stage.
#pragma once

#include "pipeline/job/run/runner.h"
#include "pipeline/verify/compare/difference.h"

namespace sigmill {

/// One stage on one item.
struct Finding {
  struct Side {
    std::string name;  ///< The reference's; empty for sigmill.
    std::string method;
    std::string timed;  ///< What `seconds` covers.
    double seconds = 0;
  };

  std::string input;
  std::optional<std::int64_t> page;  ///< From 1, in a file that has several.
  std::string stage;                 ///< Its name in the job.
  Side ours;
  Side reference;
  Difference difference;
  Allowance allowance;

  bool passed() const { return allowance.accepts(difference); }
};

struct Comparison {
  std::vector<Finding> findings;
  std::vector<std::string> errors;  ///< Of the inputs that could not be compared.
  std::size_t skipped = 0;

  bool passed() const;
};

/// `bounds` holds Allowance::options(). `found` hears of each finding as it is made. The job's outputs are not written.
/// Throws UsageError, or Error for a fault that ends the whole run.
Comparison compare_job(const Job& job, const Settings& bounds, const Log& log,
                       const std::function<void(const Finding&)>& found);

/// The text of --report.
std::string comparison_report(const Comparison& comparison, const std::string& program);

}  // namespace sigmill
