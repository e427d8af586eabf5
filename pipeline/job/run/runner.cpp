#include "pipeline/job/run/runner.h"

#include <atomic>

#include "io/data/text.h"
#include "pipeline/job/journal/job_checksum.h"
#include "pipeline/job/journal/journal.h"
#include "pipeline/job/journal/past_runs.h"
#include "pipeline/job/run/faults.h"
#include "pipeline/job/run/file_run.h"
#include "pipeline/job/run/measure_pass.h"
#include "pipeline/job/run/run_report.h"

namespace sigmill {
namespace {

/// A merge is a run too: one that finds every result in the shards' journals.
class Run {
 public:
  Run(const Job& job, const Watcher& watcher)
      : batch_(job),
        watcher_(watcher),
        rows_(batch_.keeps_journal() ? batch_.journal->rows(batch_.shard) : std::filesystem::path()),
        started_(batch_.part().begin),
        published_(started_) {
    for (std::size_t table = 0; table < batch_.tables.size(); ++table) {
      tables_.emplace_back(batch_.checked.outputs[batch_.tables[table]], batch_.table_path(table, batch_.shard), rows_,
                           batch_.paged, batch_.dated[table]);
    }
  }

  Summary run();

 private:
  void open_journal();
  std::unique_ptr<InputRun> next_input_run();
  void remove_left_over(std::size_t index, const std::vector<InputResult::Written>& old, const InputResult& made);
  [[noreturn]] void fail_to_merge(std::size_t index) const;
  void collect(std::size_t index, InputResult result, const std::exception_ptr& fatal);
  void publish(std::size_t index, InputResult& result);
  void record(std::size_t index, InputResult& result);
  void finish();

  /// Runs `work` on each shared table and the result's rows for it.
  template <class Work>
  void for_each_fragment(InputResult& result, Work work) {
    for (std::size_t i = 0; i < result.fragments.size(); ++i) {
      about_file(tables_[i].describe(), [&] { work(tables_[i], result.fragments[i]); });
    }
  }

  Batch batch_;
  const Watcher& watcher_;
  RowStore rows_;
  std::deque<SharedTable> tables_;
  std::optional<PastRuns> past_;
  std::optional<Journal> journal_;
  std::optional<RunReport> report_;
  std::size_t started_;

  std::mutex mutex_;
  std::map<std::size_t, InputResult> waiting_;  // Results that came before their turn.
  std::size_t published_;
  Summary summary_;
  std::exception_ptr fatal_;
  std::atomic<bool> stopping_ = false;
};

void Run::open_journal() {
  const StartLine start = describe_start(batch_);
  past_.emplace(batch_, start);
  if (batch_.merged_shards > 0) past_->expect_all_shards();
  if (!past_->dead_writers().empty()) sweep_temporaries(batch_.claims.folders(), past_->dead_writers());
  const bool resumes = batch_.job.settings.flag("resume");
  if (resumes && past_->job_changed()) {
    watcher_.log(Severity::notice, "the job, or a file that it uses, has changed since the last run");
  }
  const bool keeps_lines = resumes || batch_.merged_shards > 0;
  if (keeps_lines && !past_->other_simd().empty()) {
    watcher_.log(Severity::notice, fmt::format("earlier results were made on {0} and these on {1}, so their last bits "
                                               "may differ; SIGMILL_SIMD sets one level for all",
                                               past_->other_simd(), start.simd));
  }
  journal_.emplace(batch_, start, !keeps_lines && (past_->job_changed() || past_->same_list()));
  summary_.resumable = true;
}

std::unique_ptr<InputRun> Run::next_input_run() {
  while (!stopping_ && std::cmp_less(started_, batch_.part().end)) {
    const std::size_t index = started_++;
    const auto take = [this, index](InputResult result, const std::exception_ptr& fatal) {
      collect(index, std::move(result), fatal);
    };
    try {
      std::optional<InputResult> result = past_ ? past_->recall(index, tables_) : std::nullopt;
      if (!result && batch_.merged_shards > 0) fail_to_merge(index);
      if (!result) {
        const auto replace = [this, index, take,
                              old = past_ ? past_->untouched_outputs(index) : std::vector<InputResult::Written>()](
                                 InputResult made, const std::exception_ptr& fatal) {
          if (made.state == InputState::done) remove_left_over(index, old, made);
          take(std::move(made), fatal);
        };
        return make_file_run(batch_, index, tables_, replace);
      }
      for (const auto& file : result->files) batch_.claims.claim(file.path, index, file.output);
      take(std::move(*result), nullptr);
    } catch (...) {
      take({}, std::current_exception());
    }
  }
  return nullptr;
}

/// An input that is done again may give fewer files than before, as when it has lost pages.
void Run::remove_left_over(std::size_t index, const std::vector<InputResult::Written>& old, const InputResult& made) {
  if (old.empty()) return;
  std::set<std::optional<FileId>> kept;
  for (const InputResult::Written& file : made.files) kept.insert(identify_file(file.path));
  for (const InputResult::Written& file : old) {
    if (kept.contains(identify_file(file.path)) || !file.stamp->fits(file.path)) continue;
    try {
      batch_.claims.claim(file.path, index, file.output);
    } catch (const Error&) {
      continue;  // This run reads it, or writes it for another input.
    }
    std::error_code ignored;
    std::filesystem::remove(file.path, ignored);
  }
}

void Run::fail_to_merge(std::size_t index) const {
  Shard shard{1, batch_.merged_shards};
  while (std::cmp_less_equal(shard.part_of(batch_.inputs.entries.size()).end, index)) ++shard.number;
  std::string cause = fmt::format("{} or its output is new, changed or gone", batch_.inputs.entries[index].path);
  for (std::size_t table = 0; table < tables_.size(); ++table) {
    const std::filesystem::path path = batch_.table_path(table, shard);
    if (!is_stream(path) && !identify_file(path)) cause = fmt::format("{} is missing", path.string());
  }
  fail("shard {0}/{1} is incomplete: {2}; run it with --shard {0}/{1} --resume, and merge again", shard.number,
       shard.count, cause);
}

void Run::collect(std::size_t index, InputResult result, const std::exception_ptr& fatal) {
  const std::scoped_lock lock(mutex_);
  if (!fatal_) fatal_ = fatal;
  try {
    if (!fatal_) {
      summary_.count(result);
      if (index != published_) {
        for_each_fragment(result, [](SharedTable& table, auto& fragment) { table.park(fragment); });
      }
      // Rows are recorded again once they have their place in a table.
      if (result.fragments.empty() ? !result.recalled || batch_.merged_shards > 0 : index != published_) {
        record(index, result);
      }
      waiting_.emplace(index, std::move(result));
      for (; !waiting_.empty() && waiting_.begin()->first == published_; waiting_.erase(published_++)) {
        publish(published_, waiting_.begin()->second);
      }
      watcher_.progress(summary_);
    }
  } catch (...) {
    fatal_ = std::current_exception();
  }
  stopping_ = fatal_ || (summary_.failed > 0 && batch_.job.settings.flag("fail-fast") && batch_.merged_shards == 0);
}

void Run::record(std::size_t index, InputResult& result) {
  if (!journal_) return;
  for_each_fragment(result, [](SharedTable& table, auto& fragment) { table.park(fragment); });
  journal_->record(index, result);
}

void Run::publish(std::size_t index, InputResult& result) {
  const bool has_rows = !result.fragments.empty();
  try {
    for_each_fragment(result, [](SharedTable& table, auto& fragment) { table.expect_fits(fragment); });
  } catch (const Error& error) {
    --(result.recalled ? summary_.recalled : summary_.done);
    ++summary_.failed;
    result.state = InputState::failed;
    result.fragments.clear();
    result.lines.emplace_back(Severity::error, input_name(batch_.inputs.entries[index].path) + " -> " + error.what());
  }
  for_each_fragment(result, [](SharedTable& table, auto& fragment) { table.append(fragment); });
  if (has_rows) record(index, result);
  if (report_) report_->add(index, result);
  for (const auto& [severity, line] : result.lines) {
    if (!result.recalled || severity == Severity::error) watcher_.log(severity, line);
  }
}

void Run::finish() {
  if (summary_.pending == 0) {
    for (SharedTable& table : tables_) about_file(table.describe(), [&] { table.commit(); });
    if (journal_) journal_->finish();
  }
  if (report_) {
    for (std::size_t index = started_; std::cmp_less(index, batch_.part().end); ++index) {
      report_->add(index, {.state = InputState::pending});
    }
    report_->commit(summary_);
  }
  for (Shard shard{1, batch_.merged_shards}; shard.number <= shard.count; ++shard.number) {
    std::error_code ignored;
    const auto remove = [&](const auto& path) { return !is_stream(path) && std::filesystem::remove(path, ignored); };
    for (std::size_t table = 0; table < tables_.size(); ++table) remove(batch_.table_path(table, shard));
    if (batch_.report) remove(shard.mark(*batch_.report));
  }
}

Summary Run::run() {
  const Job& job = batch_.job;
  summary_ = Summary::before(batch_);
  measure_together(batch_, watcher_.stop);
  if (batch_.keeps_journal()) {
    open_journal();
  } else {
    sweep_temporaries(batch_.claims.folders());
  }
  if (batch_.report) report_.emplace(batch_);
  for (const std::string& failure : batch_.inputs.failures) watcher_.log(Severity::error, failure);
  for (const DroppedInput& input : batch_.inputs.dropped) watcher_.log(Severity::detail, input.describe());
  if (batch_.unjoined > 0 && !batch_.inputs.entries.empty()) {
    watcher_.log(Severity::notice, fmt::format("skipped {} of another kind{}", counted(batch_.unjoined, "file"),
                                               summary_.describe_unread()));
  }
  stopping_ = summary_.failed > 0 && job.settings.flag("fail-fast") && batch_.merged_shards == 0;

  watcher_.progress(summary_);
  run_graph(batch_.checked.graph, [this] { return next_input_run(); }, batch_.resources(watcher_.stop));
  if (fatal_) std::rethrow_exception(fatal_);
  if (summary_.pending > 0 && watcher_.stop.stop_requested()) throw Stopped();
  finish();
  // Most of what a scan found may have turned out to be no input.
  const bool needless = summary_.done + summary_.recalled == 0 ||
                        summary_.done + summary_.recalled + summary_.failed + summary_.pending == 1;
  if (needless && journal_ && !batch_.shard && batch_.merged_shards == 0) journal_->withdraw();
  summary_.expect_some_input(batch_);
  return summary_;
}

}  // namespace

Summary run_job(const Job& job, const Watcher& watcher) { return Run(job, watcher).run(); }

}  // namespace sigmill
