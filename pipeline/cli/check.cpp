// sigmill check: validates a job file, and draws its graph.
#include "io/data/text.h"
#include "pipeline/cli/commands.h"
#include "pipeline/cli/console.h"
#include "pipeline/job/spec/checked_job.h"

namespace sigmill {
namespace {

std::string describe_stage(const Job& job, const CheckedJob& checked, std::size_t index) {
  const JobStage& stage = job.stages[index];
  std::string text(stage.stage->name);
  if (stage.name != text) text = stage.name + ": " + text;
  for (const Option& option : stage.settings.options()) {
    if (!stage.settings.has(option.name)) continue;
    for (const std::string& value : stage.settings.texts(option.name)) {
      if (option.type != OptionType::flag) {
        text += fmt::format(" --{} {}", option.name, value);
      } else if (stage.settings.flag(option.name)) {
        text += fmt::format(" --{}", option.name);
      }
    }
  }
  for (const Output& output : checked.outputs) {
    if (output.stage() == index) text += " -> " + output.describe();
  }
  return printable(text);
}

std::string draw_branches(const Job& job, const CheckedJob& checked, From from, const std::string& indent) {
  std::vector<std::size_t> branches;
  for (std::size_t index = 0; index < job.stages.size(); ++index) {
    if (job.stages[index].from == from) branches.push_back(index);
  }
  std::string text;
  for (const std::size_t index : branches) {
    const bool last = index == branches.back();
    text += fmt::format("{}{} {}\n", indent, last ? "└─" : "├─", describe_stage(job, checked, index));
    text += draw_branches(job, checked, index, indent + (last ? "   " : "│  "));
  }
  return text;
}

}  // namespace

ExitStatus check_command(Arguments& arguments) {
  const Job job = parse_job("run", arguments);
  if (arguments.only_parses()) return kSuccess;
  const CheckedJob checked = check_job(job);
  std::string inputs;
  for (const Located& input : job.inputs) inputs += " " + printable(input.path().string());
  print_result(fmt::format("input:{}\n{}", inputs.empty() ? " from the command line" : inputs,
                           draw_branches(job, checked, std::nullopt, "")));
  return kSuccess;
}

}  // namespace sigmill
