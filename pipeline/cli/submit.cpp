// sigmill submit: the same line as a Slurm job array of shards, and a step after it that merges them.
#include <fnmatch.h>

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <utility>

#include "io/data/text.h"
#include "io/data/words.h"
#include "pipeline/cli/commands.h"
#include "pipeline/cli/console.h"
#include "pipeline/cli/sbatch.h"
#include "pipeline/job/run/batch.h"

namespace sigmill {
namespace {

namespace fs = std::filesystem;

/// A log's name, as a pattern of sbatch and as bash spells the same.
struct LogName {
  std::string_view pattern;
  std::string_view in_script;
};
constexpr LogName kTaskLog = {"%A_%a.log", "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID.log"};
constexpr LogName kMergeLog = {"%j-merge.log", "$SLURM_JOB_ID-merge.log"};

/// Everything that the two calls of sbatch are made from.
class Submission {
 public:
  Submission(const Arguments& arguments, const Job& job)
      : own_(arguments.run), tasks_(own_.integer("tasks")), logs_(fs::absolute(own_.text("logs"))) {
    if (job.settings.has("threads")) threads_ = job.settings.integer("threads");
    const std::vector<Option> options = submit_options();
    bool past_command = false;
    for (const LineWord& word : arguments.taken()) {
      const bool is_command = word.option.empty() && !std::exchange(past_command, true);
      const bool is_own = std::ranges::find(options, word.option, &Option::name) != options.end();
      if (!is_command && !is_own) line_.push_back(word);
    }
  }

  std::int64_t tasks() const { return tasks_; }
  const fs::path& logs() const { return logs_; }

  SbatchCall array() const {
    std::vector<std::string> arguments = {"--job-name=sigmill"};
    if (threads_) arguments.push_back(fmt::format("--cpus-per-task={}", *threads_));
    // Where Slurm does not confine a task, the program would count all of the node's cores as its own.
    const std::string_view threads = threads_ ? "" : R"( --threads="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}")";
    const std::string command = fmt::format(R"({} --shard="$SLURM_ARRAY_TASK_ID/{}"{} {})", shell_words({program_}),
                                            tasks_, threads, line_without({"dry-run"}));
    return call(std::move(arguments), fmt::format("--array=1-{}", tasks_), kTaskLog, command);
  }

  SbatchCall merge(const std::string& array_id) const {
    std::vector<std::string> arguments = {"--job-name=sigmill-merge"};
    if (own_.flag("wait")) arguments.emplace_back("--wait");
    return call(std::move(arguments), "--dependency=afterany:" + array_id, kMergeLog, merge_command());
  }

  std::string merge_command() const {
    return fmt::format("{} --merge-shards={} {}", shell_words({program_}), tasks_, line_without({"dry-run", "resume"}));
  }

 private:
  std::string line_without(const std::vector<std::string_view>& options) const {
    std::vector<std::string> words;
    for (const LineWord& word : line_) {
      if (std::ranges::find(options, word.option) == options.end()) words.push_back(word.text);
    }
    return shell_words(words);
  }

  /// Of two like arguments sbatch obeys the later, so the user's come after our defaults and before `essential`.
  SbatchCall call(std::vector<std::string> arguments, const std::string& essential, const LogName& log,
                  const std::string& command) const {
    std::string script = "#!/usr/bin/env bash\n";
    const std::string folder = logs_ / "";
    if (folder.find('\\') == std::string::npos) {
      arguments.push_back(fmt::format("--output={}{}", with_doubled("%", folder), log.pattern));
    } else {
      // A backslash turns off all of Slurm's patterns, so it gets one file for its own messages.
      arguments.insert(arguments.end(), {"--output=" + with_doubled("\\", folder) + "slurm.log", "--open-mode=append"});
      script += fmt::format("exec &>{}\"{}\"\n", shell_words({folder}), log.in_script);
    }
    script += fmt::format("cd {} || exit 1\nexec {}\n", shell_words({fs::current_path()}), command);
    for (const std::string_view name : {"partition", "time", "mem", "account"}) {
      if (own_.has(name)) arguments.push_back(fmt::format("--{}={}", name, own_.text(name)));
    }
    std::ranges::copy(own_.texts("sbatch"), std::back_inserter(arguments));
    arguments.insert(arguments.end(), {"--ntasks=1", "--parsable", essential});
    return {std::move(arguments), script};
  }

  const Settings& own_;
  std::int64_t tasks_;
  fs::path logs_;
  std::optional<std::int64_t> threads_;
  std::string program_ = fs::read_symlink("/proc/self/exe");
  std::vector<LineWord> line_;
};

void check_sbatch_argument(const std::string& argument) {
  if (!argument.starts_with('-') || argument == "-" || argument == "--") {
    throw UsageError(fmt::format(
        "--sbatch {}: sbatch would take this for its script; give an option with its value, as in --sbatch=--qos=long",
        argument));
  }
  const std::string name = argument.substr(0, argument.starts_with("--") ? argument.find('=') : 2);
  if (name == "--quiet" || name == "-Q") {
    throw UsageError(fmt::format("--sbatch {}: sbatch would then keep the job's id from submit; use -q", argument));
  }
  for (const std::string_view ours : {"--array", "-a", "--wait", "-W", "--wrap"}) {
    if (name != ours) continue;
    throw UsageError(fmt::format("--sbatch {}: submit decides that itself; see its --tasks and --wait", argument));
  }
}

/// Logs that appear among the inputs would give each task another list to take its part of.
void check_logs_are_no_inputs(const fs::path& logs, const std::vector<Located>& inputs) {
  std::error_code ignored;
  const fs::path log = fs::weakly_canonical(logs / "1_1.log", ignored);
  for (const Located& input : inputs) {
    if (fs::is_regular_file(input.path(), ignored)) continue;
    const fs::path path = fs::weakly_canonical(fs::absolute(input.path(), ignored), ignored);
    bool found = false;
    if (fs::is_directory(path, ignored)) {
      const fs::path below = log.lexically_relative(path);
      found = std::ranges::none_of(below, [](const fs::path& part) { return part.native().starts_with('.'); });
    } else {
      const bool deep = input.text.find("**") != std::string::npos;
      const bool hidden = log.parent_path().filename().native().starts_with('.');
      found = ::fnmatch(path.c_str(), log.c_str(), deep && !hidden ? 0 : FNM_PATHNAME | FNM_PERIOD) == 0;
    }
    if (!found) continue;
    throw UsageError(
        fmt::format("--logs {}: the logs would be found as inputs in {}; choose a hidden folder or another place",
                    logs.string(), input.path().string()));
  }
}

std::string as_typed(const SbatchCall& call) {
  return fmt::format("sbatch {} <<'SCRIPT'\n{}SCRIPT\n", shell_words(call.arguments), call.script);
}

std::string submit_array(const Submission& submission, const Log& log) {
  std::error_code error;
  const bool made = fs::create_directories(submission.logs(), error);
  if (error) fail("{}: cannot make this folder for the logs: {}", submission.logs().string(), error.message());
  try {
    const SbatchResult result = run_sbatch(submission.array(), [&](const std::string& id) {
      log(Severity::notice, fmt::format("job {} is an array of {}; logs: {}", id, counted(submission.tasks(), "task"),
                                        (submission.logs() / (id + "_*.log")).string()));
    });
    if (!result.remarks.empty()) log(Severity::notice, result.remarks);
    return result.job_id;
  } catch (const Error& fault) {
    if (made) fs::remove(submission.logs(), error);
    fail("nothing was submitted: {}", fault.what());
  }
}

SbatchResult submit_merge(const Submission& submission, const std::string& array_id, const Log& log) {
  try {
    return run_sbatch(submission.merge(array_id), [&](const std::string& id) {
      log(Severity::notice,
          fmt::format("job {} merges their results; log: {}", id, (submission.logs() / (id + "-merge.log")).string()));
    });
  } catch (const Error& fault) {
    fail("the tasks were submitted as job {}, but their merge was not: {}; when they have ended, run this here: {}",
         array_id, fault.what(), submission.merge_command());
  }
}

/// Repeats what the merge said, and points to the logs if it failed.
ExitStatus tell_merge(const Submission& submission, const SbatchResult& merge) {
  std::ifstream said(submission.logs() / (merge.job_id + "-merge.log"));
  for (std::string line; std::getline(said, line);) std::fputs((printable(line) + "\n").c_str(), stderr);
  // sbatch --wait ends with 0 for a job that was cancelled before it started. Only one that has started has a log.
  if (merge.status == 0 && !said.is_open()) {
    fail("job {} ended before it could merge the results, as when it is cancelled; the logs are in {}", merge.job_id,
         submission.logs().string());
  }
  if (merge.status == 0) return kSuccess;
  print_message(Severity::error, fmt::format("job {} ended with status {}; the logs are in {}", merge.job_id,
                                             merge.status, submission.logs().string()));
  return static_cast<ExitStatus>(merge.status);
}

}  // namespace

std::vector<Option> submit_options() {
  return {
      {.name = "tasks",
       .type = OptionType::integer,
       .help = "The array's tasks, each of which does a part of the inputs",
       .required = true,
       .min = 1,
       .max = kMaxShards},
      {.name = "partition", .type = OptionType::text, .help = "Slurm's partition"},
      {.name = "time", .type = OptionType::text, .help = "Slurm's time limit for each task, as in 2:00:00"},
      {.name = "mem", .type = OptionType::text, .help = "Slurm's memory for each task, as in 8G"},
      {.name = "account", .type = OptionType::text, .help = "Slurm's account to charge"},
      {.name = "sbatch",
       .type = OptionType::texts,
       .help = "Another option for sbatch, as in --sbatch=--qos=long; repeatable"},
      {.name = "logs", .type = OptionType::text, .help = "The folder for the logs", .default_value = ".sigmill-logs"},
      {.name = "wait", .help = "Wait for the merge, and end with its status"},
  };
}

ExitStatus submit_command(Arguments& arguments) {
  arguments.add_run_options(submit_options());
  const std::optional<std::string> first = arguments.next_word();
  if (!first && !arguments.wants_help && !arguments.wants_version) {
    throw UsageError("a job is needed: sigmill submit --tasks N run JOB.toml, or stages in place of run JOB.toml");
  }
  const Job job = first ? parse_job(*first, arguments) : Job();
  if (arguments.only_parses()) return kSuccess;
  if (!arguments.run.has("tasks")) throw UsageError("submit needs --tasks N, the number of parts to run side by side");
  for (const std::string_view name : {"shard", "merge-shards"}) {
    if (job.settings.has(name)) throw UsageError(fmt::format("submit adds --{} itself; leave it out", name));
  }
  std::ranges::for_each(arguments.run.texts("sbatch"), check_sbatch_argument);
  check_shardable(job);
  const Submission submission(arguments, job);
  check_logs_are_no_inputs(submission.logs(), job.inputs);

  if (job.settings.flag("dry-run")) {
    print_result(as_typed(submission.array()) + as_typed(submission.merge("ARRAY_JOB_ID")));
    return kSuccess;
  }
  const Log log = console_log(job.settings);
  const SbatchResult merge = submit_merge(submission, submit_array(submission, log), log);
  if (!merge.remarks.empty()) log(Severity::notice, merge.remarks);
  return arguments.run.flag("wait") ? tell_merge(submission, merge) : kSuccess;
}

}  // namespace sigmill
