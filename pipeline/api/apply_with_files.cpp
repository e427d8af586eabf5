// The calls with a file at one end: from files into memory, and from an array into a file.
#include "io/data/words.h"
#include "pipeline/api/apply.h"
#include "pipeline/api/memory_inputs.h"
#include "pipeline/api/polling.h"
#include "pipeline/api/result_writer.h"
#include "pipeline/job/inputs/file_watch.h"
#include "pipeline/job/outputs/file_writer.h"
#include "pipeline/job/outputs/segment_writer.h"
#include "pipeline/job/run/batch.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {
namespace {

void expect_one_input(const Batch& batch) {
  if (!batch.inputs.failures.empty()) throw Error(batch.inputs.failures.front());
  if (batch.inputs.entries.empty())
    fail("found no input for these stages among {}", counted(batch.inputs.skipped, "file"));
  if (batch.inputs.entries.size() == 1) return;
  throw UsageError(fmt::format("{} files are named, and each would have a result of its own; give one, or use run",
                               batch.inputs.entries.size()));
}

/// As an output's name, in which a brace starts no field.
Located literal_name(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!path.has_filename() || std::filesystem::is_directory(path, ignored)) {
    throw UsageError(fmt::format("'{}' is no name for a file", path.string()));
  }
  return {.text = with_doubled("{}", path.filename().native()), .base = path.parent_path()};
}

}  // namespace

void apply_to_files(const Job& whole, const std::vector<Input>& inputs, const Target& target, const Monitor& monitor) {
  // A batch finds, sorts and joins the files as it does for the command. Its own output is never opened.
  Job job = without_files(whole);
  job.stages.back().output = {"/dev/null"};
  for (const Input& input : inputs) job.inputs.push_back({std::get<std::filesystem::path>(input)});
  run_polling(monitor, [&](const std::stop_token& stop) {
    const Batch batch(job);
    expect_one_input(batch);
    std::vector<FileWatch> watches;
    for (const InputEntry& file : batch.files_read(0)) {
      if (!batch.checked.together.empty() && is_stream(file.path))
        throw UsageError(file.path + " cannot be read twice");
      watches.emplace_back(file.path);
    }
    for (const SideFileName& file : batch.checked.side_files) watches.emplace_back(file.path);
    Call call(
        {job, batch.checked, batch.read_options, batch.checked.outputs.front().options()}, monitor,
        [&](const ReadOptions& options) { return batch.open_input(0, options); },
        [&](const WriteOptions& options) { return make_result_writer(target, options); });
    if (batch.frames.empty()) call.input_name = batch.name_of_input(0);
    if (batch.unjoined > 0 && monitor.notice)
      monitor.notice(fmt::format("skipped {} of another kind", counted(batch.unjoined, "file")));
    call.stream(batch.checked.graph, batch.resources(stop));
    if (const auto changed = std::ranges::find_if(watches, &FileWatch::changed); changed != watches.end()) {
      fail("{} changed while it was read; wait until it is complete", changed->path());
    }
  });
}

void write_array(const Job& whole, const ArrayView& array, const std::filesystem::path& path,
                 const std::optional<Info>& like, const Monitor& monitor) {
  Job job = without_files(whole);
  job.stages.back().output = literal_name(path);
  job.stages.back().writing = writing_of(whole, whole.stages.size() - 1);
  const CheckedJob checked = check_job(job);
  const Output& output = checked.outputs.front();
  const InputList names{.entries = {{"array"}}};
  Claims claims(checked.outputs, names);
  WrittenFiles written;
  const std::vector<Input> inputs = {array};
  const ReadOptions reading = stages_read_options(job.settings);
  Call call(
      {job, checked, reading, output.options()}, monitor,
      [&](const ReadOptions& options) {
        return like ? open_like(array, *like, options) : open_in_memory(inputs, options);
      },
      [&](const WriteOptions& options) {
        return cutting_segments(std::make_unique<FileWriter>(FileWriter::Task{output, 0, names.entries.front(), 0},
                                                             options, claims, written));
      });
  call.output_name = path;
  run_polling(monitor,
              [&](const std::stop_token& stop) { call.stream(checked.graph, resources_of(job.settings, stop)); });
  for (StagedFile& file : written.files) about_file(file.path(), [&] { file.commit(); });
}

}  // namespace sigmill
