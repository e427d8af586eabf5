// sigmill compare: each stage beside FFTW, OpenCV or its definition, on the user's own files.
#include <algorithm>
#include <utility>

#include "io/data/text.h"
#include "pipeline/cli/commands.h"
#include "pipeline/cli/console.h"
#include "pipeline/cli/process.h"
#include "pipeline/job/outputs/staged_file.h"
#include "pipeline/job/run/faults.h"
#include "pipeline/verify/compare/comparison.h"

namespace sigmill {
namespace {

std::string describe_time(const Finding::Side& side) {
  const std::string time =
      side.seconds < 1 ? fmt::format("{:.2f} ms", side.seconds * 1000) : fmt::format("{:.2f} s", side.seconds);
  return fmt::format("{} (in memory, one thread; {})", time, side.timed);
}

std::string describe_finding(const Finding& finding) {
  const std::string page = finding.page ? fmt::format(", page {}", *finding.page) : "";
  std::string text = printable(fmt::format("{}{}: {}", finding.input, page, finding.stage)) + "\n";
  const auto line = [&](std::string_view label, const std::string& value) {
    text += fmt::format("  {:13}{}\n", label, printable(value));
  };
  const Difference& difference = finding.difference;
  line("sigmill", finding.ours.method);
  line("reference", finding.reference.name + ": " + finding.reference.method);
  if (!difference.shape.empty()) line("shape", difference.shape);
  line("values", fmt::format("{} compared, {} unequal", difference.values, difference.differing));
  const std::optional<Discrepancy>& worst = difference.worst;
  line("largest", fmt::format("{:.3g}", difference.largest) +
                      (worst ? fmt::format(" at {}: {} against {}", worst->place, worst->first, worst->second) : ""));
  line("relative L2", fmt::format("{:.3g}", difference.relative));
  line("tolerance", describe(finding.allowance));
  line("our time", describe_time(finding.ours));
  line("its time", describe_time(finding.reference));
  line("verdict", finding.passed() ? "pass" : "FAIL");
  return text;
}

void print_totals(const Comparison& comparison) {
  const std::size_t passed = std::ranges::count_if(comparison.findings, &Finding::passed);
  if (comparison.findings.size() + comparison.errors.size() + comparison.skipped < 2) return;
  print_result(fmt::format("{} passed, {} failed, {} not compared, {} skipped\n", passed,
                           comparison.findings.size() - passed, comparison.errors.size(), comparison.skipped));
}

}  // namespace

std::vector<Option> compare_options() {
  std::vector<Option> options = Allowance::options();
  options.push_back(
      {.name = "report", .type = OptionType::text, .help = "Write the same as JSON to this file, or to -"});
  return options;
}

ExitStatus compare_command(Arguments& arguments) {
  // As run options, compare's own may stand anywhere in a chain.
  arguments.add_run_options(compare_options());
  const Settings& settings = arguments.run;

  const std::optional<std::string> first = arguments.next_word();
  const Job job = first ? parse_job(*first, arguments) : Job();
  if (arguments.only_parses()) return kSuccess;
  if (!first) throw UsageError("a stage is needed: sigmill compare STAGE [options] INPUT..., or compare run JOB.toml");
  if (settings.has("output")) throw UsageError("compare writes no output; leave out -o, or use --report FILE.json");
  const std::string path = settings.has("report") ? settings.text("report") : "";
  expect_report_name(path);
  for (const std::string_view name : {"dry-run", "resume", "fail-fast", "shard", "merge-shards"}) {
    if (settings.has(name)) throw UsageError(fmt::format("--{} is for runs that write; leave it out of compare", name));
  }

  prepare_process();
  const bool prints = path != "-";
  const bool quiet = job.settings.flag("quiet");
  const Comparison comparison = compare_job(job, settings, console_log(job.settings), [&](const Finding& finding) {
    if (prints && !(quiet && finding.passed())) print_result(describe_finding(finding));
  });
  if (prints && !quiet) print_totals(comparison);
  if (!path.empty()) {
    about_file(output_name(path), [&] {
      StagedFile report(path, false);
      report.file().write(comparison_report(comparison, version_line()));
      report.seal();
      report.commit();
    });
  }
  return comparison.passed() ? kSuccess : kFailure;
}

}  // namespace sigmill
