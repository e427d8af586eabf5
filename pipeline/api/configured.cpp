#include "pipeline/api/configured.h"

#include <algorithm>

#include "io/data/text.h"
#include "pipeline/job/spec/links.h"

namespace sigmill {
namespace {

/// What a pipeline holds on to between calls. Larger tables cost little beside the work that needs them.
constexpr std::size_t kMostKeptShapes = 16;
constexpr std::uint64_t kMostKeptBytes = std::uint64_t{32} << 20;

std::uint64_t bytes_of(const Plans& plans) {
  std::uint64_t bytes = 0;
  for (const auto& plan : plans) bytes += plan->plan().bytes;
  return bytes;
}

CheckedJob check_for_one_result(const Job& job) {
  CheckedJob checked = check_stages(job);
  checked.graph.outputs = {job.stages.size() - 1};
  return checked;
}

}  // namespace

Job without_files(const Job& job) {
  Job bare{.file = job.file, .settings = job.settings};
  for (const Option& option : run_options()) {
    const bool kept = option.shapes_results || option.name == "threads" || option.name == "clip";
    if (!kept) bare.settings.unset(option.name);
  }
  // The machine's limits are read from files, so once is enough.
  bare.settings.assign("max-memory", static_cast<std::int64_t>(memory_limit_of(job.settings)));

  std::vector<std::size_t> new_index(job.stages.size());
  const auto renumber = [&](From& from) { from = from ? From(new_index[*from]) : from; };
  for (std::size_t index = 0; index < job.stages.size(); ++index) {
    if (!depends_on(job, job.stages.size() - 1, index)) continue;
    new_index[index] = bare.stages.size();
    JobStage& stage = bare.stages.emplace_back(job.stages[index]);
    renumber(stage.from);
    std::ranges::for_each(stage.also_from, renumber);
    stage.output.reset();
    stage.writing = Settings(output_options());
    for (const std::string_view format : stage.traits().asked_formats) {
      throw UsageError(fmt::format("{}: --{} is a format of files, and this result is returned; leave it out",
                                   stage.where(), format));
    }
  }
  return bare;
}

Configured::Configured(const Job& whole)
    : job(without_files(whole)),
      checked(check_for_one_result(job)),
      reading(stages_read_options(job.settings)),
      writing{.clip_is_error = job.settings.text("clip") == "error"},
      resources(resources_of(job.settings)) {}

bool Configured::is_reusable() const {
  return checked.together.empty() && std::ranges::none_of(job.stages, [](const JobStage& stage) {
           return std::ranges::any_of(stage.settings.options(),
                                      [&](const Option& option) { return stage.settings.names_file(option.name); });
         });
}

Plans Configured::plans_for(const Header& header, std::size_t& stage) const {
  {
    const std::scoped_lock lock(mutex_);
    for (const Plans& plans : recent_) {
      if (plans.front()->input() == header.layout) return plans;
    }
  }
  const auto bind = [&](const Layouts& inputs) {
    return std::make_shared<BoundPlan>(inputs,
                                       as_usage("", [&] { return checked.graph.stages[stage].binder(inputs); }));
  };
  Plans plans = bind_graph(checked.graph, {&header, 1}, bind, stage);
  // Behind a guessed layout, a plan may be a stand-in for a refusal.
  const auto guess = std::ranges::find_if(plans, [](const auto& plan) { return plan->plan().provisional; });
  if (guess != plans.end()) plans.erase(guess + 1, plans.end());
  const std::scoped_lock lock(mutex_);
  recent_.push_front(plans);
  std::uint64_t bytes = 0;
  std::size_t kept = 0;
  while (kept < std::min(recent_.size(), kMostKeptShapes) && (bytes += bytes_of(recent_[kept])) <= kMostKeptBytes)
    ++kept;
  recent_.resize(kept);
  return plans;
}

Graph Configured::graph_with(const Plans& plans) const {
  Graph graph = checked.graph;
  for (std::size_t stage = 0; stage < plans.size(); ++stage) {
    Binder& binder = graph.stages[stage].binder;
    binder = [kept = plans[stage], anew = std::move(binder)](const Layouts& inputs) {
      if (inputs.all != kept->inputs().all) return anew(inputs);
      Plan plan = kept->plan();
      plan.prepare = [kept] { kept->prepare(); };
      return plan;
    };
  }
  return graph;
}

}  // namespace sigmill
