// --dry-run: all that a run would decide from its inputs' headers.
#include "pipeline/graph/demand.h"
#include "pipeline/job/journal/job_checksum.h"
#include "pipeline/job/journal/past_runs.h"
#include "pipeline/job/outputs/file_writer.h"
#include "pipeline/job/outputs/segment_writer.h"
#include "pipeline/job/run/faults.h"
#include "pipeline/job/run/measure_pass.h"
#include "pipeline/job/run/runner.h"

namespace sigmill {
namespace {

Plans bind_stages(const Batch& batch, const Header& input, std::string& refusing) {
  const Graph& graph = batch.checked.graph;
  std::vector<Header> headers = {input};
  for (std::size_t file = 0; file < batch.checked.side_files.size(); ++file) {
    headers.push_back(batch.open_side_file(file, batch.read_options)->next_item().value());
  }
  std::size_t stage = 0;
  const auto bind = [&](const Layouts& inputs) {
    refusing = batch.job.stages[stage].name + ": ";
    return std::make_shared<BoundPlan>(inputs, graph.stages[stage].binder(inputs));
  };
  Plans plans = bind_graph(graph, headers, bind, stage);
  refusing.clear();
  return plans;
}

/// Of the first page. `stage` is left at the one that refused the input, if any did.
std::vector<std::string> dry_run_input(Batch& batch, std::size_t index, std::string& stage) {
  const InputEntry& input = batch.inputs.entries[index];
  std::optional<Header> header;
  Plans plans;
  // Reading a pipe's header would use it up.
  if (std::ranges::none_of(batch.files_read(index), is_stream, &InputEntry::path) &&
      std::ranges::none_of(batch.checked.side_files, is_stream, &SideFileName::path)) {
    header = batch.open_input(index, batch.read_options)->next_item();
    if (!header) throw Error("it holds no data");
    plans = bind_stages(batch, *header, stage);
  }
  std::vector<std::string> names;
  for (const Output& output : batch.checked.outputs) {
    const std::size_t table = std::ranges::find(batch.tables, names.size()) - batch.tables.begin();
    std::filesystem::path path = output.path_for(input, index, nullptr);
    bool paged = false;
    if (table < batch.tables.size()) {
      path = batch.table_path(table, batch.shard);
    } else if (header) {
      header->layout = plans[output.stage()]->plan().output;
      header->pages = count_pages(header->layout.page_axes);
      if (plans[output.stage()]->plan().provisional) header->pages *= std::ssize(batch.files_read(index));
      Format format = output.format_for(*header);
      const std::int64_t pages = has_segments(header->layout) ? 2 : header->pages;
      format.pages = holds_pages_of(format, header->layout);
      path = output.path_for(input, index, &format, 0, pages);
      paged = pages > 1 && (output.names_pages() || !format.pages);
      batch.claims.claim(path, index, names.size());
    }
    names.push_back(output_name(path) + (paged ? " and so on" : ""));
  }
  return names;
}

}  // namespace

Summary dry_run_job(const Job& job, const Log& log,
                    const std::function<void(const std::string&, const std::vector<std::string>&)>& planned) {
  Batch batch(job);
  std::optional<PastRuns> past;
  if (batch.keeps_journal() && (job.settings.flag("resume") || batch.merged_shards > 0)) {
    measure_together(batch);
    past.emplace(batch, describe_start(batch));
    if (batch.merged_shards > 0) past->expect_all_shards();
  }
  for (const std::string& failure : batch.inputs.failures) log(Severity::error, failure);
  Summary summary = Summary::before(batch);
  std::deque<SharedTable> no_tables;
  for (std::int64_t index = batch.part().begin; index < batch.part().end; ++index) {
    const InputEntry& input = batch.inputs.entries[index];
    const std::string name = batch.name_of_input(index);
    InputResult result = (past ? past->recall(index, no_tables) : std::nullopt).value_or(InputResult{});
    std::vector<std::string> outputs;
    std::string stage;
    try {
      if (!result.recalled) outputs = dry_run_input(batch, index, stage);
    } catch (const std::exception&) {
      const bool skipped = input.found && is_unsuitable(std::current_exception());
      result.state = skipped ? InputState::skipped : InputState::failed;
      result.unread_format = unread_format_of(std::current_exception());
      log(skipped ? Severity::detail : Severity::error,
          fmt::format("{}: {}{}{}", name, stage, skipped ? "skipped: " : "", message_of(std::current_exception())));
    }
    if (result.state == InputState::done) planned(name, outputs);
    summary.count(result);
  }
  summary.expect_some_input(batch);
  return summary;
}

}  // namespace sigmill
