#include "pipeline/job/spec/links.h"

#include <algorithm>

#include "io/data/text.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
namespace {

/// The stages whose results this one takes, wherever they stand.
std::vector<std::size_t> sources_of(const Job& job, std::size_t index) {
  const JobStage& stage = job.stages[index];
  std::vector<std::size_t> sources;
  if (stage.from) sources.push_back(*stage.from);
  for (const Option& option : stage.settings.options()) {
    if (option.type != OptionType::operand || !stage.settings.has(option.name)) continue;
    const auto named = std::ranges::find(job.stages, stage.settings.get<Operand>(option.name).name, &JobStage::name);
    if (named != job.stages.end()) sources.push_back(named - job.stages.begin());
  }
  return sources;
}

/// The stages from `stage` back to `source`, both included; or none.
std::vector<std::size_t> path_back(const Job& job, std::size_t stage, std::size_t source, std::vector<bool>& seen) {
  if (stage == source) return {stage};
  if (seen[stage]) return {};
  seen[stage] = true;
  for (const std::size_t next : sources_of(job, stage)) {
    std::vector<std::size_t> path = path_back(job, next, source, seen);
    if (path.empty()) continue;
    path.insert(path.begin(), stage);
    return path;
  }
  return {};
}

}  // namespace

bool depends_on(const Job& job, std::size_t stage, std::size_t source) {
  std::vector<bool> seen(job.stages.size());
  return !path_back(job, stage, source, seen).empty();
}

From find_source(const Job& job, std::size_t user, const std::string& name) {
  if (name == "input") return std::nullopt;
  std::vector<std::string_view> names = names_of(job.stages);
  const auto above = std::count(names.begin(), names.begin() + static_cast<std::ptrdiff_t>(user), name);
  const std::size_t first = std::ranges::find(names, name) - names.begin();
  if (above == 1) return first;
  if (above > 1) fail("{} stages are called '{}'; tell them apart with name = \"...\"", above, name);
  if (first == names.size()) {
    names.resize(user);
    names.emplace_back("input");
    fail("no stage above is called '{}'{}", name, nearest_or_all(name, names));
  }
  std::vector<bool> seen(job.stages.size());
  std::string cycle;
  for (const std::size_t stage : path_back(job, first, user, seen)) cycle += " <- " + job.stages[stage].name;
  if (cycle.empty()) fail("no stage above is called '{}'; move that one up", name);
  fail("the stages form a cycle, {}{}; a stage can take only the results of those above it", names[user], cycle);
}

void link_stages(Job& job) {
  for (std::size_t index = 0; index < job.stages.size(); ++index) {
    JobStage& stage = job.stages[index];
    stage.also_from.clear();
    for (const Option& option : stage.settings.options()) {
      if (option.type != OptionType::operand || !stage.settings.has(option.name)) continue;
      const std::string name = stage.settings.get<Operand>(option.name).name;
      if (name != "input" && std::ranges::count(job.stages, name, &JobStage::name) == 0) continue;
      as_usage(fmt::format("{}: --{}", stage.where(), option.name),
               [&] { stage.also_from.push_back(find_source(job, index, name)); });
      stage.settings.assign(option.name, Operand{.kind = Operand::Kind::stage, .name = name});
    }
  }
}

}  // namespace sigmill
