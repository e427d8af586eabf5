// Job files, read, checked and bound to inputs of each kind, and the lists that --files-from names. Nothing is run, and
// every path is first turned into one of the scratch folder.
#include <algorithm>

#include "harness.h"
#include "pipeline/job/inputs/name_list.h"
#include "pipeline/job/inputs/shard.h"
#include "pipeline/job/spec/checked_job.h"

namespace sigmill::fuzz {
namespace {

void fuzz_name_list(std::string bytes) {
  std::ranges::replace(bytes, '/', '_');  // The reader asks whether a name with outer blanks exists.
  std::size_t taken = 0;
  const std::size_t count = read_name_list(MemoryFile(bytes).path(), [&](const std::string& name) {
    expect(!name.empty() && name.find('\0') == std::string::npos, "a listed name can be a path");
    ++taken;
  });
  expect(count == taken, "each name is counted");
}

void confine(Job& job) {
  static const MemoryFile patterns(">site\nGAATTC\n");
  static const MemoryFile numbers("1,2,1\n2,4,3\n");
  job.settings.set("max-memory", std::to_string(kMemoryBytes));
  for (JobStage& stage : job.stages) {
    for (const Option& option : stage.settings.options()) {
      if (!stage.settings.names_file(option.name)) continue;
      stage.settings.set(option.name, (option.name == "pattern-file" ? patterns : numbers).path());
    }
    if (!stage.output) continue;
    std::string& text = stage.output->text;
    for (std::size_t at = 0; (at = text.find("..")) != std::string::npos;) text[at] = '_';
    if (text.starts_with('/')) text.front() = '_';
    stage.output->base.clear();
  }
}

void bind(const CheckedJob& checked, const Layout& input) {
  std::vector<Layout> given;
  given.reserve(checked.graph.stages.size());
  for (const auto& [from, binder, others] : checked.graph.stages) {
    Layouts inputs = from ? given[*from] : input;
    inputs.all.resize(others.size() + 1, input);
    given.push_back(binder(inputs).output);
  }
  for (const Output& output : checked.outputs) {
    const Format& format = output.format_for({.layout = given[output.stage()]});
    expect(!output.path_for({"in/a.wav"}, 0, &format, 0, 2).empty(), "an output has a name");
  }
}

}  // namespace

void run(Choices choices, std::string_view bytes) {
  if (choices.below(8) == 1) return fuzz_name_list(std::string(bytes));
  Job job = read_job_file(MemoryFile(bytes).path());
  confine(job);
  accepts([&] { read_options_of(job.settings); });
  if (job.settings.has("shard")) accepts([&] { Shard::parse(job.settings.text("shard")); });
  const CheckedJob checked = check_job(job);
  if (!checked.together.empty()) return;  // It is bound only after a round over the inputs.
  const Layout inputs[] = {
      {.length = 1000, .channels = 2, .depth = Depth::i16, .audio = true, .axis = {.steps = 8000, .unit = "s"}},
      {.kind = Kind::image, .length = 30, .width = 40, .type = SampleType::u8, .depth = Depth::u8},
      {.kind = Kind::sequence}};
  for (const Layout& input : inputs) accepts([&] { bind(checked, input); });
}

}  // namespace sigmill::fuzz
