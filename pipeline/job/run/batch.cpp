#include "pipeline/job/run/batch.h"

#include <algorithm>

#include "io/data/text.h"
#include "pipeline/job/inputs/joined_reader.h"
#include "pipeline/job/inputs/own_outputs.h"
#include "pipeline/job/outputs/staged_file.h"
#include "pipeline/job/run/faults.h"
#include "pipeline/job/spec/allowance.h"
#include "pipeline/job/spec/links.h"

namespace sigmill {
namespace {

std::optional<Shard> shard_of(const Settings& settings) {
  if (!settings.has("shard")) return std::nullopt;
  if (settings.has("merge-shards")) throw UsageError("--merge-shards stands in place of --shard; give one of them");
  return as_usage("--shard", [&] { return Shard::parse(settings.text("shard")); });
}

std::optional<std::filesystem::path> report_of(const Settings& settings) {
  if (!settings.has("report")) return std::nullopt;
  expect_report_name(settings.text("report"));
  return settings.text("report");
}

ReadOptions read_options_for(const Job& job, const CheckedJob& checked) {
  ReadOptions options = stages_read_options(job.settings);
  options.whole_records = std::ranges::any_of(checked.outputs, [&](const Output& output) {
    return std::ranges::count(checked.gives[output.stage()], Kind::sequence) > 0;
  });
  return options;
}

/// All that a job reads but its inputs.
std::vector<std::string> other_files_of(const Job& job) {
  std::vector<std::string> paths;
  if (!job.file.empty()) paths.push_back(job.file);
  if (job.settings.has("files-from")) paths.push_back(job.settings.text("files-from"));
  for (const JobStage& stage : job.stages) {
    for (const Option& option : stage.settings.options()) {
      if (stage.settings.names_file(option.name)) paths.push_back(stage.settings.text(option.name));
    }
  }
  return paths;
}

[[noreturn]] void refuse_to_shard(const JobStage& joining) {
  throw UsageError(joining.where() + ": it needs all inputs at once, so it cannot run in shards");
}

void expect_mergeable(const Batch& batch) {
  for (const Output& output : batch.checked.outputs) {
    if (!output.is_stream() || output.describe() == "/dev/null") continue;
    throw UsageError(fmt::format("what shards write to {} cannot be merged; name a file with -o", output.describe()));
  }
  if (!batch.journal) throw UsageError("this job writes no file, so its shards leave nothing to merge");
}

/// A side file is read anew for each input, and a pipe can be read once.
void expect_side_files_last(const Batch& batch) {
  const auto is_standard_input = [](const auto& file) { return file.path == "-"; };
  const auto readers = std::ranges::count_if(batch.checked.side_files, is_standard_input) +
                       std::ranges::count_if(batch.inputs.entries, is_standard_input) +
                       std::ranges::count_if(batch.frames, is_standard_input);
  for (const SideFileName& file : batch.checked.side_files) {
    if (file.path == "-" && readers > 1) throw UsageError("standard input can be read only once");
    if (!is_stream(file.path) || (batch.inputs.entries.size() < 2 && batch.checked.together.empty())) continue;
    throw UsageError(
        fmt::format("--{} {} would be read more than once; save it as a file first", file.option, file.path));
  }
}

}  // namespace

Batch::Batch(const Job& given)
    : job(given),
      checked(check_job(job)),
      read_options(read_options_for(job, checked)),
      shard(shard_of(job.settings)),
      merged_shards(job.settings.has("merge-shards") ? job.settings.integer("merge-shards") : 0),
      report(report_of(job.settings)),
      journal(JournalPlace::of(checked.outputs)),
      inputs(list_inputs(job)) {
  if (merged_shards > 0) expect_mergeable(*this);
  if (prints_results()) drop_standard_output(inputs);
  if (const auto joining = std::ranges::find_if(job.stages, &JobStage::joins_files); joining != job.stages.end()) {
    join_inputs(*joining);
  }
  expect_side_files_last(*this);
  std::vector<std::filesystem::path> run_files;
  for (std::size_t index = 0; index < checked.outputs.size(); ++index) {
    if (!inputs.many || !checked.outputs[index].can_be_shared()) continue;
    tables.push_back(index);
    run_files.push_back(table_path(tables.size() - 1, std::nullopt));
  }
  if (report) run_files.push_back(*report);
  drop_own_outputs(inputs, checked.outputs, run_files, [&] { return journal && !journal->existing().empty(); });

  for (std::size_t index = 0, count = run_files.size(); shard && index < count; ++index) {
    if (!is_stream(run_files[index])) run_files.push_back(shard->mark(run_files[index]));
  }
  const auto takes_images = [](const JobStage& stage) {
    return !stage.from && std::ranges::count(stage.stage->takes, Kind::image) > 0;
  };
  paged = !tables.empty() && std::ranges::any_of(job.stages, takes_images) &&
          std::ranges::any_of(inputs.entries, std::bind_front(&Batch::has_pages, this));
  for (const std::size_t table : tables) {
    const std::size_t stage = checked.outputs[table].stage();
    const bool has_rows =
        job.stages[stage].traits().lists_rows || std::ranges::count(checked.gives[stage], Kind::signal) > 0;
    dated.push_back(has_rows && checked.outputs[table].fixed_format()->name != "bedgraph" && has_dated_input());
  }
  std::vector<std::string> also_read = other_files_of(job);
  for (const InputEntry& frame : frames) also_read.push_back(frame.path);
  try {
    claims.claim_forecasts(also_read, run_files);
  } catch (const Error&) {
    // Only now is it worth opening every file: the clash may be between a.tif and the a.txt beside it.
    drop_unusable();
    as_usage("", [&] { claims.claim_forecasts(also_read, run_files); });
  }
}

void Batch::join_inputs(const JobStage& joining) {
  if (shard || merged_shards > 0) refuse_to_shard(joining);
  for (const Output& output : checked.outputs) {
    const auto is_joined_above = [&](const JobStage& stage) {
      return stage.joins_files() && depends_on(job, output.stage(), &stage - job.stages.data());
    };
    if (std::ranges::any_of(job.stages, is_joined_above)) continue;
    throw UsageError(
        fmt::format("{}: it makes one result of all inputs, and {} is written for each; run them as two jobs",
                    joining.where(), output.describe()));
  }
  if (!inputs.failures.empty()) throw Error(inputs.failures.front());
  if (report) drop_own_outputs(inputs, {}, {*report}, {});
  drop_unusable(kind_to_join(joining));
  unjoined = inputs.dropped.size();
  inputs.many = false;
  if (inputs.entries.size() < 2) return;
  frames = std::exchange(inputs.entries, {});
  inputs.entries.push_back(
      {std::string(joining.stage->name) + std::filesystem::path(frames[0].path).extension().string()});
  inputs.joined = true;
}

bool Batch::is_rereadable(std::size_t index) const {
  // A scan finds only regular files.
  return std::ranges::none_of(files_read(index),
                              [](const auto& file) { return !file.found && is_stream(file.path); }) &&
         std::ranges::none_of(checked.side_files, [](const auto& file) { return is_stream(file.path); });
}

Resources Batch::resources(std::stop_token stop) const {
  // Each reader, writer and stage may have a scratch file; the run has its journal, report, tables and plugins.
  const std::size_t for_input = 2 * (1 + checked.side_files.size() + checked.outputs.size()) + job.stages.size();
  const std::size_t for_run = 5 + tables.size();
  Resources resources = resources_of(job.settings, std::move(stop));
  // A thread has a stack, an arena and a chunk or two in hand, and may have a codec's state.
  constexpr std::uint64_t kBytesPerThread = 2 << 20;
  resources.threads = std::min(resources.threads, std::max<std::size_t>(resources.memory_bytes / kBytesPerThread, 2));
  // The names and results of a batch lie beside the budget.
  constexpr std::uint64_t kBytesPerName = 1024;
  resources.heap_bytes =
      resources.memory_bytes + kBytesPerName * (inputs.entries.size() + inputs.skipped + frames.size());
  if (inputs.entries.size() > 1) {
    resources.most_inputs = (std::max(allowed_descriptors(), for_run + for_input) - for_run) / for_input;
  }
  return resources;
}

bool Batch::prints_results() const {
  return std::ranges::any_of(checked.outputs, &Output::is_standard_output) || report == "-";
}

std::string Batch::name_of_input(std::size_t index) const {
  return frames.empty() ? input_name(inputs.entries[index].path) : counted(frames.size(), "file");
}

std::unique_ptr<Reader> Batch::open_input(std::size_t index, const ReadOptions& options) const {
  return frames.empty() ? open_reader(InputFile(inputs.entries[index].path), options) : open_joined(frames, options);
}

std::unique_ptr<Reader> Batch::open_side_file(std::size_t index, const ReadOptions& options) const {
  return sigmill::open_side_file(checked.side_files[index], options);
}

std::filesystem::path Batch::table_path(std::size_t table, const std::optional<Shard>& of) const {
  const std::filesystem::path path = checked.outputs[tables[table]].path_for({}, 0, nullptr);
  return of ? of->mark(path) : path;
}

void check_shardable(const Job& job) {
  const auto expect_file = [](const std::string& path) {
    if (!is_stream(path)) return;
    throw UsageError(input_name(path) + " cannot be read on other machines; save it as a file first");
  };
  std::ranges::for_each(other_files_of(job), expect_file);
  for (const JobStage& stage : job.stages) {
    if (stage.joins_files()) refuse_to_shard(stage);
  }
  const Batch batch(job);
  for (const InputEntry& input : batch.inputs.entries) {
    if (!input.found) expect_file(input.path);
  }
  expect_mergeable(batch);
  if (batch.report && is_stream(*batch.report)) throw UsageError("--report must name a file here");
  if (!batch.inputs.failures.empty()) throw Error(batch.inputs.failures.front());
}

void expect_report_name(const std::string& path) {
  if (std::error_code ignored; path == "-" || path.ends_with(".json") || !std::filesystem::exists(path, ignored))
    return;
  if (is_stream(path)) return;
  throw UsageError(fmt::format("--report {} would replace a file that is no report; end its name in .json", path));
}

}  // namespace sigmill
