// Stored journals depend on this text. Defaults are left out of it, so that a new option changes no old job.
#include "pipeline/job/journal/job_checksum.h"

#include <fmt/ranges.h>

#include "filters/core/simd.h"
#include "io/data/text.h"
#include "pipeline/stages/together.h"

namespace sigmill {
namespace {

std::string spell_option(const Settings& settings, std::string_view name) {
  if (!settings.has(name)) return "";
  std::string text(name);
  if (const auto held = settings.arrays.find(name); held != settings.arrays.end()) {
    return text + '\0' + fmt::format("{} {:x}\n", settings.text(name), held->second.checksum());
  }
  if (settings.names_file(name)) {
    // What came through a pipe cannot be compared, so it counts as new each time.
    const std::string path = settings.text(name);
    if (const auto mask = mask_beside(path)) text += fmt::format(" {:x}", checksum_of_file(*mask));
    return text + '\0' + (is_stream(path) ? writer_name() : fmt::format("{:x}", checksum_of_file(path))) + '\n';
  }
  for (const std::string& value : settings.texts(name)) text += '\0' + value;
  return text + '\n';
}

std::string spell_given(const Settings& settings, bool only_shaping = false) {
  std::set<std::string_view> names;
  for (const Option& option : settings.options()) {
    if (option.shapes_results || !only_shaping) names.insert(option.name);
  }
  std::string text;
  for (const std::string_view name : names) text += spell_option(settings, name);
  return text;
}

}  // namespace

StartLine describe_start(const Batch& batch) {
  const Job& job = batch.job;
  std::string text = spell_given(job.settings, true);
  for (const JobStage& stage : job.stages) {
    text +=
        fmt::format("[{} {}]\n{}", stage.stage->name, stage.from ? *stage.from + 1 : 0, spell_given(stage.settings));
    for (const From other : stage.also_from) text += fmt::format("{}\n", other ? *other + 1 : 0);
  }
  for (const Output& output : batch.checked.outputs) {
    const std::string name = output.is_stream() ? "" : batch.journal->relative(output.describe());
    text += fmt::format("[{} {}]\n{}", output.stage(), name, spell_given(writing_of(job, output.stage())));
  }
  for (const auto& [stage, together] : batch.checked.together) {
    text += fmt::format("{} {:a}\n", stage, fmt::join(together->gains, " "));
  }
  if (batch.paged) text += "paged\n";
  if (std::ranges::count(batch.dated, true) > 0) text += "dated\n";

  StartLine start{.writer = writer_name(), .job = checksum_of(text), .simd = std::string(name_of(simd_level()))};
  for (const InputEntry& input : batch.inputs.entries) {
    start.list = checksum_of({input.path.c_str(), input.path.size() + 1}, start.list);
  }
  return start;
}

}  // namespace sigmill
