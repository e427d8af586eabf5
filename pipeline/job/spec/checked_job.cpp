#include "pipeline/job/spec/checked_job.h"

#include <fmt/ranges.h>
#include <algorithm>

#include "io/data/text.h"
#include "io/heap/heap.h"
#include "pipeline/stages/together.h"

namespace sigmill {
namespace {

std::vector<Kind> kinds_given(const Stage& stage, const std::vector<Kind>& offered, std::string_view source) {
  std::vector<Kind> given;
  for (const Kind kind : stage.takes) {
    const bool taken = std::ranges::find(offered, kind) != offered.end();
    if (taken && std::ranges::find(given, stage.gives(kind)) == given.end()) given.push_back(stage.gives(kind));
  }
  if (given.empty()) fail("it takes {}, and {} gives {}", describe_kinds(stage.takes), source, describe_kinds(offered));
  return given;
}

/// The stage that made the table of windows that stage `index` gives, with or without filters between them.
From maker_of_windows(const Job& job, From index) {
  const auto filters = [](const Stage& stage) {
    return stage.takes_windows && stage.gives(Kind::signal) == Kind::signal;
  };
  while (index && filters(*job.stages[*index].stage)) index = job.stages[*index].from;
  return index && std::ranges::count(job.stages[*index].traits().table_formats, "bedgraph") > 0 ? index : From();
}

void apply_asked_formats(const Traits& traits, Settings& writing) {
  for (const std::string_view format : traits.asked_formats) {
    if (writing.has("format") && find_format(writing.text("format")) != find_format(format)) {
      fail("--{} and the format {} are both asked for; choose one", format, writing.text("format"));
    }
    writing.set("format", std::string(format));
  }
}

/// In the order of the stage's options.
std::vector<OtherInput> other_inputs(const JobStage& stage, std::size_t index, std::vector<SideFileName>& files) {
  std::vector<OtherInput> others;
  auto linked = stage.also_from.begin();
  for (const Option& option : stage.settings.options()) {
    if (option.type != OptionType::operand || !stage.settings.has(option.name)) continue;
    const auto& operand = stage.settings.get<Operand>(option.name);
    if (operand.kind == Operand::Kind::stage) others.emplace_back(*linked++);
    if (operand.kind != Operand::Kind::file) continue;
    if (const auto held = stage.settings.arrays.find(option.name); held != stage.settings.arrays.end()) {
      others.emplace_back(SideFile{files.size()});
      files.push_back({index, std::string(option.name), "", held->second});
      continue;
    }
    if (std::error_code ignored; operand.name != "-" && !std::filesystem::exists(operand.name, ignored)) {
      fail("--{} {}: there is no such file, and no stage of that name", option.name, operand.name);
    }
    others.emplace_back(SideFile{files.size()});
    files.push_back({index, std::string(option.name), operand.name});
  }
  return others;
}

/// A format that holds no spectrum, or that draws, takes only the tables that were made for it.
void expect_table_fits(const JobStage& stage, const Format& format) {
  const auto holds = [&](Kind kind) { return std::ranges::count(format.holds, kind) > 0; };
  if (holds(Kind::spectrum) && !format.plots) return;
  std::vector<std::string_view> names = {"tsv", "csv", "json", "jsonl"};
  std::ranges::copy(stage.traits().table_formats, std::back_inserter(names));
  if (std::ranges::count(names, "png") > 0) names.emplace_back("svg");
  if (std::ranges::count(names, format.name) > 0) return;
  fail("its table cannot be written as {}; use one of {}", format.name, fmt::join(names, ", "));
}

/// Whoever names a picture as the output of a stage for signals has most likely given it a picture, and the other way
/// round. Then the stage is at fault, and not the format.
Output make_output(const Job& job, std::size_t index, const Settings& writing, const std::vector<Kind>& kinds) {
  const std::optional<Located>& target = job.stages[index].output;
  try {
    return {index, target, writing, kinds};
  } catch (const WrongKind& refusal) {
    if (kinds != std::vector{Kind::signal} && kinds != std::vector{Kind::image}) throw;
    const Kind other = kinds.front() == Kind::signal ? Kind::image : Kind::signal;
    From at = index;
    while (at && std::ranges::count(job.stages[*at].stage->takes, other) > 0) at = job.stages[*at].from;
    const auto holds_other = [&] {
      try {
        return Output(index, target, writing, {other}).fixed_format() != nullptr;
      } catch (const Error&) {
        return false;
      }
    };
    if (!at || !holds_other()) throw;
    fail("{} takes no {}, and {}", *at == index ? "this stage" : job.stages[*at].name, name_of(other), refusal.what());
  }
}

/// A stage that can give records does so if its output has a format for them.
RecordsAsked records_asked_of(const Job& job, std::size_t index) {
  const JobStage& stage = job.stages[index];
  const std::vector<std::string_view> offered = stage.traits().record_formats;
  const Format* format = Output::format_named(stage.output, writing_of(job, index));
  if (offered.empty() || format == nullptr || format->holds != std::vector{Kind::sequence}) return RecordsAsked::none;
  if (std::ranges::count(offered, format->name) == 0) {
    fail("its result cannot be written as {}; use {}", format->name, fmt::join(offered, " or "));
  }
  return stage.output && Output::has_pattern_field(*stage.output) ? RecordsAsked::by_pattern : RecordsAsked::together;
}

/// Kernels, templates and patterns are loaded before any input, and count too.
Binder configure_within_budget(const Stage& stage, Settings& settings) {
  HeapAccount account{.limit_bytes = settings.memory_bytes};
  try {
    const HeapScope scope(&account);
    load_option_files(settings);
    Binder binder = configure_stage(stage, settings);
    if (!account.fell_short()) return binder;
  } catch (...) {
    if (!account.fell_short()) throw;
  }
  if (account.exhausted) throw std::bad_alloc();
  fail("its files need more memory than the limit of {}; raise --max-memory",
       describe_bytes(static_cast<double>(settings.memory_bytes)));
}

}  // namespace

CheckedJob check_stages(const Job& job) {
  const std::vector<Kind> readable = {Kind::signal, Kind::image, Kind::sequence};
  CheckedJob checked;
  for (const JobStage& stage : job.stages) {
    as_usage(stage.where(), [&] {
      const bool on_windows = stage.stage->takes_windows && maker_of_windows(job, stage.from);
      checked.gives.push_back(on_windows ? std::vector{Kind::table}
                              : stage.from
                                  ? kinds_given(*stage.stage, checked.gives[*stage.from], job.stages[*stage.from].name)
                                  : kinds_given(*stage.stage, readable, "a file"));
      if (const std::optional<Kind> kind = stage.traits().gives) checked.gives.back() = {*kind};
      Settings settings = stage.settings;
      settings.records = records_asked_of(job, checked.graph.stages.size());
      if (settings.records != RecordsAsked::none) checked.gives.back() = {Kind::sequence};
      settings.precision = job.settings.choice<Precision>("precision");
      settings.memory_bytes = memory_limit_of(job.settings);
      if (stage.traits().measures_first) {
        settings.together = checked.together[checked.graph.stages.size()] = std::make_shared<Together>();
      }
      const Binder binder = configure_within_budget(*stage.stage, settings);
      checked.graph.stages.push_back(
          {stage.from, binder, other_inputs(stage, checked.graph.stages.size(), checked.side_files)});
    });
  }
  return checked;
}

CheckedJob check_job(const Job& job) {
  CheckedJob checked = check_stages(job);
  for (std::size_t index = 0; index < job.stages.size(); ++index) {
    const JobStage& stage = job.stages[index];
    const bool feeds = std::ranges::any_of(job.stages, [&](const JobStage& other) {
      return other.from == index || std::ranges::count(other.also_from, From(index)) > 0;
    });
    if (feeds && !stage.output) continue;
    as_usage(stage.where(), [&] {
      Settings writing = writing_of(job, index);
      const JobStage& maker = job.stages[maker_of_windows(job, index).value_or(index)];
      apply_asked_formats(maker.traits(), writing);
      Output output = make_output(job, index, writing, checked.gives[index]);
      output.options().max_bytes = memory_limit_of(job.settings);
      if (writing.flag("append")) output.options().append = stage.name;
      if (checked.gives[index] == std::vector{Kind::table}) expect_table_fits(maker, *output.fixed_format());
      if (output.names_patterns() && records_asked_of(job, index) != RecordsAsked::by_pattern) {
        fail("{{pattern}} sorts the records of match or amplicon into files; end the name in .fa or .fq");
      }
      for (const Output& other : checked.outputs) {
        if (output.is_single() && other.describe() == output.describe()) {
          fail("{} writes to {} too; give each its own output", job.stages[other.stage()].name, output.describe());
        }
      }
      checked.outputs.push_back(output);
      checked.graph.outputs.emplace_back(index);
    });
  }
  return checked;
}

}  // namespace sigmill
