// sigmill STAGE and sigmill run: runs a job, or makes a dry run of it, and tells how it went.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "pipeline/api/access.h"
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

Monitor monitor_logging_to(const Log& log) {
  return {.notice = std::bind_front(log, Severity::notice),
          .detail = std::bind_front(log, Severity::detail),
          .error = std::bind_front(log, Severity::error)};
}

Report dry_run_and_tell(const Pipeline& pipeline, const Settings& run) {
  Monitor monitor = monitor_logging_to(console_log(run));
  monitor.planned = [](const std::string& input, const std::vector<std::string>& outputs) {
    print_result(printable(outputs.empty() ? input + ": done before"
                                           : fmt::format("{} -> {}", input, fmt::join(outputs, ", "))) +
                 "\n");
  };
  Report report = pipeline.run({}, {}, monitor);
  monitor.notice(describe_counts(PipelineAccess::summary_of(report), run) + "; nothing was written");
  return report;
}

Report run_and_tell(const Pipeline& pipeline, const Settings& run) {
  Report report;
  double seconds = 0;
  {
    Progress progress(run);
    Monitor monitor = monitor_logging_to(std::bind_front(&Progress::log, &progress));
    monitor.progress = [&](const Report& so_far) {
      const Summary& summary = PipelineAccess::summary_of(so_far);
      if (summary.resumable) offer_resume_on_interrupt();
      progress.update(summary);
    };
    report = pipeline.run({}, {}, monitor);
    seconds = progress.seconds();
  }
  const Summary& summary = PipelineAccess::summary_of(report);
  if (summary.many && (summary.total + summary.failed + summary.skipped > 1 || run.has("shard"))) {
    console_log(run)(Severity::notice, fmt::format("{}, in {:.2f} s", describe_counts(summary, run), seconds));
  }
  return report;
}

}  // namespace

ExitStatus job_command(const std::string& first, Arguments& arguments) {
  const Job job = parse_job(first, arguments);
  if (arguments.only_parses()) return kSuccess;
  prepare_process();
  const Pipeline pipeline = PipelineAccess::pipeline_of(job);
  const Report report = (job.settings.flag("dry-run") ? dry_run_and_tell : run_and_tell)(pipeline, job.settings);
  return report.failed() > 0 ? kFailure : kSuccess;
}

}  // namespace sigmill
