// sigmill STAGE and sigmill run: runs a job, or makes a dry run of it, and tells how it went.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "pipeline/cli/commands.h"
#include "pipeline/cli/console.h"
#include "pipeline/cli/process.h"
#include "pipeline/cli/progress.h"

namespace sigmill {
namespace {

std::string describe_counts(const Summary& summary, const Settings& run) {
  const bool merges = run.has("merge-shards");
  std::string text = fmt::format("{} {}", summary.done + (merges ? summary.recalled : 0),
                                 merges                ? "merged"
                                 : run.flag("dry-run") ? "to do"
                                                       : "done");
  if (summary.recalled > 0 && !merges) text += fmt::format(", {} done before", summary.recalled);
  text += fmt::format(", {} failed, {} skipped{}", summary.failed, summary.skipped, summary.describe_unread());
  return summary.pending > 0 ? fmt::format("{}, {} not started", text, summary.pending) : text;
}

Summary dry_run_and_tell(const Job& job) {
  const Log log = console_log(job.settings);
  const Summary summary = dry_run_job(job, log, [](const std::string& input, const std::vector<std::string>& outputs) {
    print_result(printable(outputs.empty() ? input + ": done before"
                                           : fmt::format("{} -> {}", input, fmt::join(outputs, ", "))) +
                 "\n");
  });
  log(Severity::notice, describe_counts(summary, job.settings) + "; nothing was written");
  return summary;
}

Summary run_and_tell(const Job& job) {
  Summary summary;
  double seconds = 0;
  {
    Progress progress(job.settings);
    const auto update = [&](const Summary& so_far) {
      if (so_far.resumable) offer_resume_on_interrupt();
      progress.update(so_far);
    };
    summary = run_job(job, {std::bind_front(&Progress::log, &progress), update});
    seconds = progress.seconds();
  }
  if (summary.many && (summary.total + summary.failed + summary.skipped > 1 || job.settings.has("shard"))) {
    console_log(job.settings)(Severity::notice,
                              fmt::format("{}, in {:.2f} s", describe_counts(summary, job.settings), seconds));
  }
  return summary;
}

}  // namespace

ExitStatus job_command(const std::string& first, Arguments& arguments) {
  const Job job = parse_job(first, arguments);
  if (arguments.only_parses()) return kSuccess;
  prepare_process();
  const Summary summary = job.settings.flag("dry-run") ? dry_run_and_tell(job) : run_and_tell(job);
  return summary.failed > 0 ? kFailure : kSuccess;
}

}  // namespace sigmill
