#include "pipeline/job/run/run_report.h"

#include <fmt/chrono.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "filters/core/simd.h"
#include "pipeline/job/run/faults.h"
#include "pipeline/stages/implied_defaults.h"

namespace sigmill {
namespace {

using ReportJson = nlohmann::ordered_json;

/// It grows when a field goes or changes its meaning.
constexpr int kRunReportVersion = 1;

/// In ASCII, so that no name can steer a terminal that shows it.
std::string spell_json(const ReportJson& value, int indent = -1) {
  return value.dump(indent, ' ', true, ReportJson::error_handler_t::replace);
}

/// A name that is not UTF-8 cannot be a JSON string, so its bytes stand beside the nearest one.
void put_name(ReportJson& object, const std::string& key, const std::string& name) {
  object[key] = name;
  if (spell_json(name) == ReportJson(name).dump(-1, ' ', true, ReportJson::error_handler_t::ignore)) return;
  std::string digits;
  for (const unsigned char byte : name) digits += fmt::format("{:02x}", byte);
  object[key + "_hex"] = digits;
}

/// Every option that has a value, given or by default.
void put_options(ReportJson& object, const Settings& settings) {
  for (const Option& option : settings.options()) {
    const std::string_view name = option.name;
    if (option.type != OptionType::flag && settings.texts(name).empty()) continue;
    ReportJson& value = object[std::string(name)];
    switch (option.type) {
      case OptionType::flag: value = settings.flag(name); break;
      case OptionType::integer:
      case OptionType::bytes: value = settings.integer(name); break;
      case OptionType::number: value = settings.number(name); break;
      case OptionType::texts: value = settings.texts(name); break;
      default: value = settings.text(name);
    }
  }
}

void put_stage_options(ReportJson& object, const JobStage& stage) {
  put_options(object, stage.settings);
  for (const Option& option : stage.settings.options()) {
    const std::optional<std::string_view> value = implied_default(*stage.stage, stage.settings, option.name);
    if (!value) continue;
    if (value->empty()) {
      object.erase(std::string(option.name));
    } else {
      object[std::string(option.name)] = *value;
    }
  }
}

ReportJson resolved_job(const Batch& batch) {
  const Job& job = batch.job;
  ReportJson resolved = {{"input", ReportJson::array()}};
  for (const Located& input : job.inputs) resolved["input"].push_back(input.path().string());
  put_options(resolved, job.settings);
  resolved.erase("output");
  for (const Option& option : output_options()) resolved.erase(std::string(option.name));
  const Resources resources = resources_of(job.settings);
  resolved["threads"] = resources.threads;
  resolved["max-memory"] = resources.memory_bytes;
  for (const JobStage& stage : job.stages) {
    ReportJson entry = {{"name", stage.name},
                        {"use", stage.stage->name},
                        {"from", stage.from ? job.stages[*stage.from].name : "input"}};
    put_stage_options(entry, stage);
    resolved["stage"].push_back(std::move(entry));
  }
  for (const Output& output : batch.checked.outputs) {
    ReportJson& entry = resolved["stage"][output.stage()];
    entry["output"] = output.is_standard_output() ? "-" : output.describe();
    put_options(entry, writing_of(job, output.stage()));
  }
  return resolved;
}

double in_microseconds(double seconds) { return std::round(seconds * 1e6) / 1e6; }

}  // namespace

RunReport::RunReport(const Batch& batch)
    : batch_(batch), path_(batch.shard ? batch.shard->mark(*batch.report) : *batch.report) {
  std::vector<std::string> libraries = io_library_versions();
  libraries.insert(libraries.begin(), {simd_library_version(), engine_library_version()});
  ReportJson dropped = ReportJson::array();
  for (const DroppedInput& input : batch.inputs.dropped) {
    put_name(dropped.emplace_back(), "input", input.path);
    dropped.back()["reason"] = input.describe();
  }
  const ReportJson head = {
      {"report", "run"},
      {"version", kRunReportVersion},
      {"versions", {{"sigmill", SIGMILL_VERSION}, {"simd", name_of(simd_level())}, {"libraries", libraries}}},
      {"started", fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr)))},
      {"job", resolved_job(batch)},
      {"errors", batch.inputs.failures},
      {"dropped", dropped}};
  std::string text = spell_json(head, 2);
  text.replace(text.rfind('\n'), std::string::npos, ",\n  \"inputs\": [");
  about_file(output_name(path_), [&] { staged_.emplace(path_, false).file().write(text); });
}

void RunReport::add(std::size_t index, const InputResult& result) {
  ReportJson entry = {{"index", index + 1}};
  put_name(entry, "input", batch_.inputs.entries[index].path);
  for (const InputEntry& frame : batch_.frames) put_name(entry["frames"].emplace_back(), "path", frame.path);
  entry["outcome"] = name_of(result.state);
  entry["resumed"] = result.recalled && batch_.merged_shards == 0;
  entry["seconds"] = in_microseconds(result.seconds);
  entry["warnings"] = ReportJson::array();
  entry["outputs"] = ReportJson::array();
  entry["error"] = nullptr;
  for (const InputResult::Written& file : result.files) put_name(entry["outputs"].emplace_back(), "path", file.path);
  for (std::size_t table = 0; table < result.fragments.size(); ++table) {
    put_name(entry["outputs"].emplace_back(), "path", batch_.table_path(table, batch_.shard));
  }
  for (const auto& [severity, line] : result.lines) {
    if (severity == Severity::notice) entry["warnings"].push_back(line);
    if (severity == Severity::error) entry["error"] = line;
  }
  // The reason is the last thing that is said of an input.
  if (result.state == InputState::skipped && !result.lines.empty()) entry["reason"] = result.lines.back().second;
  const std::string_view comma = std::exchange(has_inputs_, true) ? "," : "";
  about_file(output_name(path_), [&] { staged_->file().write(fmt::format("{}\n    {}", comma, spell_json(entry))); });
}

void RunReport::commit(const Summary& summary) {
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - started_;
  const ReportJson totals = {{"done", summary.done + summary.recalled},
                             {"resumed", batch_.merged_shards == 0 ? summary.recalled : 0},
                             {"failed", summary.failed},
                             {"skipped", summary.skipped},
                             {"pending", summary.pending},
                             {"seconds", in_microseconds(took.count())}};
  about_file(output_name(path_), [&] {
    staged_->file().write(fmt::format("\n  ],\n  \"summary\": {}\n}}\n", spell_json(totals)));
    staged_->seal();
    staged_->commit();
  });
}

}  // namespace sigmill
