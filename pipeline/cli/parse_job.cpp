// Makes a job from a command line: a chain of stages, or a job file with the line's options laid over it.
#include <algorithm>

#include "io/data/text.h"
#include "pipeline/cli/commands.h"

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
    if (arguments.wants_help) return {};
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

/// No content marks a file as plain text, so asking for that alphabet has to say it.
bool searches_text(const JobStage& stage) {
  return stage.settings.has("alphabet") && stage.settings.text("alphabet") == "text";
}

}  // namespace

Job parse_job(const std::string& first, Arguments& arguments) {
  Job job = first == "run" ? parse_run(arguments) : parse_chain(first, arguments);
  job.settings.override_with(arguments.run);
  if (!job.settings.has("as") && std::ranges::any_of(job.stages, searches_text)) job.settings.set("as", "sequence");
  for (JobStage& stage : job.stages) stage.writing.override_with(arguments.run);
  if (arguments.run.has("output") && !job.stages.empty()) job.stages.back().output = {arguments.run.text("output")};
  return job;
}

}  // namespace sigmill
