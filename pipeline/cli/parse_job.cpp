// Makes a job from a command line: a chain of stages, or a job file with the line's options laid over it.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "io/data/text.h"
#include "pipeline/cli/commands.h"
#include "pipeline/cli/job_text.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
namespace {

Job parse_chain(const std::string& first, Arguments& arguments) {
  Job job;
  const auto add_stage = [&](const std::string& name) {
    if (job.stages.size() == kMaxStages) throw UsageError(fmt::format("the limit is {} stages", kMaxStages));
    JobStage stage(*as_usage("", [&] { return &expect_stage(name); }));
    if (!job.stages.empty()) stage.from = job.stages.size() - 1;
    job.stages.push_back(std::move(stage));
  };
  add_stage(first);
  while (const auto word = arguments.next_word(&job.stages.back().settings, job.stages.back().name)) {
    std::error_code ignored;
    if (*word == "then" && !arguments.past_options()) {
      const auto name = arguments.next_word();
      if (!name) throw UsageError("a stage must follow 'then'");
      add_stage(*name);
    } else if (find_stage(*word) != nullptr && !std::filesystem::exists(*word, ignored)) {
      throw UsageError(fmt::format("there is no file '{0}'; to chain stages, write 'then {0}'", *word));
    } else {
      job.inputs.push_back({*word});
    }
  }
  return job;
}

Job parse_run(Arguments& arguments) {
  const std::vector<std::string> words = arguments.words();
  if (words.empty()) {
    if (arguments.wants_help || arguments.wants_version) return {};
    throw UsageError("a job file is needed: sigmill run JOB.toml [INPUT...]");
  }
  Job job = read_job_file(words.front());
  if (words.size() > 1 || arguments.run.has("files-from")) {
    job.inputs.clear();
    job.settings.unset("files-from");
    job.listed_base.clear();
  }
  for (std::size_t i = 1; i < words.size(); ++i) job.inputs.push_back({words[i]});
  return job;
}

std::size_t index_of_stage(const Job& job, std::string_view name) {
  const std::vector<std::string_view> names = names_of(job.stages);
  const auto count = std::ranges::count(names, name);
  if (count > 1) fail("{} stages are called '{}'; in a job file, tell them apart with name = \"...\"", count, name);
  if (count == 0) fail("no stage is called '{}'{}", name, nearest_or_all(name, names));
  return std::ranges::find(names, name) - names.begin();
}

void assign(JobStage& stage, std::string_view key, const std::string& value) {
  if (key == "output") {
    if (value.empty()) fail("the value is empty");
    stage.output = {value};
  } else if (stage.settings.find(key) != nullptr) {
    stage.settings.set(key, value);
  } else if (stage.writing.find(key) != nullptr) {
    stage.writing.set(key, value);
  } else {
    std::vector<std::string_view> keys = names_of(stage.settings.options());
    keys.emplace_back("output");
    std::ranges::copy(names_of(output_options()), std::back_inserter(keys));
    fail("{} has no option '{}'{}", stage.name, key, nearest_or_all(key, keys));
  }
}

/// Applies each STAGE.KEY=VALUE. They are gathered apart from the job, so that together they replace a list.
void apply_assignments(const std::vector<std::string>& assignments, Job& job) {
  std::map<std::size_t, JobStage> changes;
  for (const std::string& assignment : assignments) {
    as_usage("--set " + assignment, [&] {
      const std::size_t equals = assignment.find('=', assignment.find('.'));
      if (equals == std::string::npos) fail("write STAGE.KEY=VALUE, as in --set median.size=5");
      const std::size_t dot = assignment.rfind('.', equals);
      const std::size_t index = index_of_stage(job, assignment.substr(0, dot));
      JobStage& change = changes.try_emplace(index, *job.stages[index].stage).first->second;
      assign(change, assignment.substr(dot + 1, equals - dot - 1), assignment.substr(equals + 1));
    });
  }
  for (const auto& [index, change] : changes) {
    JobStage& stage = job.stages[index];
    stage.settings.override_with(change.settings);
    stage.writing.override_with(change.writing);
    if (change.output) stage.output = change.output;
  }
}

}  // namespace

Job parse_job(const std::string& first, Arguments& arguments) {
  Job job = first == "run" ? parse_run(arguments) : parse_chain(first, arguments);
  if (arguments.wants_help || arguments.wants_version) return job;
  job.settings.override_with(arguments.run);
  for (JobStage& stage : job.stages) stage.writing.override_with(arguments.run);
  if (arguments.run.has("output")) job.stages.back().output = {arguments.run.text("output")};
  apply_assignments(arguments.line.texts("set"), job);
  complete_job(job);
  if (arguments.wants_job()) arguments.job_text = as_usage("--print-job", [&] { return job_as_toml(job); });
  return job;
}

}  // namespace sigmill
