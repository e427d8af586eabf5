// The public class. It holds a job, and hands each kind of call on.
#include <unistd.h>

#include <algorithm>
#include <atomic>

#include "pipeline/api/access.h"
#include "pipeline/api/apply.h"
#include "pipeline/api/option_values.h"
#include "pipeline/api/polling.h"
#include "pipeline/job/run/runner.h"

namespace sigmill {
namespace {

/// What a caller has said so far.
struct Recipe {
  Job job;
  std::vector<ArrayView> arrays;  // Those among its options.
  bool has_callers_list = false;  // Its files-from is not that of a job file.
};

/// A job needs a stage. One that the caller has not asked for needs no `name`, unless a report is to show it.
Job completed(Job job, std::string_view name = "") {
  if (job.stages.empty()) job.stages.emplace_back(expect_stage("convert")).name = name;
  complete_job(job);
  return job;
}

Log log_to(const Monitor& monitor) {
  return [&monitor](Severity severity, const std::string& line) {
    const auto& to = severity == Severity::error    ? monitor.error
                     : severity == Severity::notice ? monitor.notice
                                                    : monitor.detail;
    if (to) to(line);
  };
}

}  // namespace

struct Pipeline::State : Recipe {
  explicit State(Recipe recipe) : Recipe(std::move(recipe)) {}
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() {
    if (const Kept* last = kept; last != nullptr && last->process == ::getpid()) delete last;
  }

  /// A fork may have caught another thread with a lock of the kept one, so a child leaves that alone, and makes its
  /// own.
  std::shared_ptr<const Configured> configured() const {
    const Kept* last = kept;
    const pid_t process = ::getpid();
    if (last != nullptr && last->process == process) return last->configured;
    auto made = std::make_shared<const Configured>(completed(job));
    if (!made->is_reusable()) return made;
    const Kept* next = new Kept{process, made};
    if (!kept.compare_exchange_strong(last, next)) delete next;
    return made;
  }

  void apply(const std::vector<Input>& inputs, const Target& target, const Monitor& monitor) const {
    if (inputs.empty()) throw UsageError("there is no input");
    if (std::ranges::all_of(inputs,
                            [](const Input& input) { return std::holds_alternative<std::filesystem::path>(input); })) {
      return apply_to_files(completed(job), inputs, target, monitor);
    }
    const std::shared_ptr<const Configured> ready = configured();
    if (inputs.size() > 1 && std::ranges::none_of(ready->job.stages, &JobStage::joins_files)) {
      throw UsageError("several inputs need a stage that joins them, such as stack or concat; give one array");
    }
    apply_in_memory(*ready, inputs, target, monitor);
  }

  struct Kept {
    pid_t process;
    std::shared_ptr<const Configured> configured;
  };

  mutable std::atomic<const Kept*> kept = nullptr;
};

Pipeline PipelineAccess::pipeline_of(Job job) {
  return Pipeline(std::make_shared<const Pipeline::State>(Recipe{std::move(job)}));
}

Pipeline::Pipeline() : Pipeline(std::make_shared<const State>(Recipe())) {}

Pipeline Pipeline::from_job_file(const std::filesystem::path& path) {
  return PipelineAccess::pipeline_of(read_job_file(path));
}

Pipeline Pipeline::then(std::string_view stage, const Options& options) const {
  Recipe recipe = static_cast<const Recipe&>(*state_);
  Job& job = recipe.job;
  if (job.stages.size() == kMaxStages) throw UsageError(fmt::format("the limit is {} stages", kMaxStages));
  JobStage next(*as_usage("", [&] { return &expect_stage(std::string(stage)); }));
  if (!job.stages.empty()) next.from = job.stages.size() - 1;
  as_usage(next.name, [&] {
    for (const auto& [name, value] : options) {
      set_option(next.settings, name, value);
      if (const auto* array = std::get_if<ArrayView>(&value.value)) recipe.arrays.push_back(*array);
    }
    expect_required_options(*next.stage, next.settings);
  });
  job.stages.push_back(std::move(next));
  return Pipeline(std::make_shared<const State>(std::move(recipe)));
}

Pipeline Pipeline::with(const Options& options) const {
  Recipe recipe = static_cast<const Recipe&>(*state_);
  Job& job = recipe.job;
  for (const auto& [name, value] : options) {
    if (name == "output") throw UsageError("the output is no option; give it to run or write");
    as_usage("", [&, &key = name, &given = value] { set_option(job.settings, key, given); });
    // As on the command line, it overrides what a job file says of a single stage.
    for (JobStage& stage : job.stages) stage.writing.unset(name);
    if (name != "files-from") continue;
    job.inputs.clear();
    job.listed_base.clear();
    recipe.has_callers_list = true;
  }
  return Pipeline(std::make_shared<const State>(std::move(recipe)));
}

Result Pipeline::apply(const std::vector<Input>& inputs, std::optional<DType> type, const Monitor& monitor) const {
  Result result;
  state_->apply(inputs, {result, type}, monitor);
  return result;
}

void Pipeline::apply_into(const std::vector<Input>& inputs, const MutableArrayView& out, const Monitor& monitor) const {
  const auto overlaps = [&](const ArrayView& array) { return may_overlap(array, out); };
  const auto input_overlaps = [&](const Input& input) {
    const auto* array = std::get_if<ArrayView>(&input);
    return array != nullptr && overlaps(*array);
  };
  if (std::ranges::any_of(inputs, input_overlaps) || std::ranges::any_of(state_->arrays, overlaps)) {
    throw UsageError("--out overlaps an input in memory, and stages do not work in place; give another array");
  }
  if (out.data == nullptr) throw UsageError("--out has no memory");
  Result unused;
  state_->apply(inputs, {unused, {}, &out}, monitor);
}

void Pipeline::write(const ArrayView& array, const std::filesystem::path& path, const std::optional<Info>& like,
                     const Monitor& monitor) const {
  write_array(completed(state_->job), array, path, like, monitor);
}

Report Pipeline::run(const std::vector<std::filesystem::path>& inputs, const std::filesystem::path& output,
                     const Monitor& monitor) const {
  Job job = completed(state_->job, "convert");
  if (!inputs.empty()) {
    if (!state_->has_callers_list) job.settings.unset("files-from");
    job.inputs.clear();
    for (const std::filesystem::path& input : inputs) job.inputs.push_back({input});
  }
  if (!output.empty()) job.stages.back().output = {output};
  const auto planned = [&](const std::string& input, const std::vector<std::string>& outputs) {
    if (monitor.planned) monitor.planned(input, outputs);
  };
  const auto progress = [&](const Summary& so_far) {
    if (monitor.progress) monitor.progress(PipelineAccess::report_of(so_far));
  };
  Summary summary;
  run_polling(monitor, [&](const std::stop_token& stop) {
    summary = job.settings.flag("dry-run") ? dry_run_job(job, log_to(monitor), planned)
                                           : run_job(job, {log_to(monitor), progress, stop});
  });
  return PipelineAccess::report_of(summary);
}

std::vector<std::size_t> Pipeline::margins(const std::vector<std::size_t>& shape, DType type) const {
  return margins_of(*state_->configured(), shape, type);
}

}  // namespace sigmill
