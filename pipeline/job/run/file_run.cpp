#include "pipeline/job/run/file_run.h"

#include <algorithm>
#include <chrono>

#include "pipeline/job/inputs/file_watch.h"
#include "pipeline/job/outputs/file_writer.h"
#include "pipeline/job/outputs/segment_writer.h"
#include "pipeline/job/run/faults.h"
#include "pipeline/job/run/opposite_rows.h"

namespace sigmill {
namespace {

class FileRun : public InputRun {
 public:
  FileRun(Batch& batch, std::size_t index, std::deque<SharedTable>& tables, TakeResult take)
      : batch_(batch),
        index_(index),
        input_(batch.inputs.entries[index]),
        tables_(tables),
        take_(std::move(take)),
        rereadable_(batch.is_rereadable(index)) {
    clear();
  }

  std::unique_ptr<Reader> open_input(const Executor& executor) override {
    for (const InputEntry& file : batch_.files_read(index_)) watches_.emplace_back(file.path);
    for (const SideFileName& file : batch_.checked.side_files) watches_.emplace_back(file.path);
    if (batch_.keeps_journal()) {
      result_.stamp = FileStamp::of_input(input_.path);
      result_.mask_stamp = FileStamp::of_mask(input_.path);
    }
    for (std::size_t stage = 0; stage < batch_.job.stages.size(); ++stage) {
      for (const std::string& text :
           notices_of_opposite_rows(input_.path, batch_.job.stages[stage].settings, batch_.read_options))
        notice(stage, text);
    }
    ReadOptions options = batch_.read_options;
    options.executor = executor;
    options.notify = [this](const std::string& text) { say(Severity::notice, {}, text); };
    return batch_.open_input(index_, options);
  }

  std::unique_ptr<Reader> open_side_file(std::size_t index, const Executor& executor) override {
    const Place place{Place::Part::stage, batch_.checked.side_files[index].stage};
    ReadOptions options = batch_.read_options;
    options.executor = executor;
    options.notify = [this, place](const std::string& text) { say(Severity::notice, place, text); };
    return batch_.open_side_file(index, options);
  }

  std::unique_ptr<Writer> open_output(std::size_t index, const Executor& executor) override {
    if (const std::size_t table = std::ranges::find(batch_.tables, index) - batch_.tables.begin();
        table < tables_.size()) {
      return tables_[table].make_writer(result_.fragments[table], input_.path, executor);
    }
    const Output& output = batch_.checked.outputs[index];
    WriteOptions options = output.options();
    options.title = input_name(std::string(input_.relative()));
    options.executor = executor;
    options.notify = [this, index](const auto& text) { say(Severity::notice, {Place::Part::output, index}, text); };
    return cutting_segments(std::make_unique<FileWriter>(FileWriter::Task{output, index, input_, index_},
                                                         std::move(options), batch_.claims, written_[index]));
  }

  void planned(std::size_t stage, const Layout& /*input*/, const Plan& plan) override {
    if (!plan.method.empty()) say(Severity::detail, {Place::Part::stage, stage}, plan.method);
  }

  void notice(std::size_t stage, const std::string& text) override {
    say(Severity::notice, {Place::Part::stage, stage}, text);
  }

  void detail(std::size_t stage, const std::string& text) override {
    say(Severity::detail, {Place::Part::stage, stage}, text);
  }

  bool can_restart() const override {
    return rereadable_ && std::ranges::all_of(written_, [](const WrittenFiles& written) {
             return std::ranges::all_of(written.files, &StagedFile::can_be_withdrawn);
           });
  }

  void restart(const std::string& reason) override {
    clear();
    if (!reason.empty()) say(Severity::detail, {}, reason);
  }

  void done(const std::optional<Failure>& given) override {
    // A change may well be the cause of another failure, but the end of the run outranks it.
    std::optional<Failure> failure = given && ends_run(*given) ? given : find_change();
    if (!failure) failure = given ? given : commit();
    if (failure) {
      const bool skipped = input_.found && is_unsuitable(failure->error);
      result_.state = skipped ? InputState::skipped : InputState::failed;
      result_.unread_format = unread_format_of(failure->error);
      result_.fragments.clear();
      // Notices about outputs that were not kept would only mislead.
      std::erase_if(result_.lines, [](const auto& line) { return line.first == Severity::notice; });
      say(skipped ? Severity::detail : Severity::error, failure->place,
          (skipped ? "skipped: " : "") + message_of(failure->error));
    }
    written_.clear();
    result_.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
    take_(std::move(result_), failure && ends_run(*failure) ? failure->error : nullptr);
  }

 private:
  void clear() {
    watches_.clear();
    result_ = {};
    result_.fragments.resize(tables_.size());
    written_.clear();
    for (const Output& output : batch_.checked.outputs) written_.emplace_back().current = output.describe();
  }

  static bool ends_run(const Failure& failure) {
    return is_a<ClosedPipe>(failure.error) || is_a<Stopped>(failure.error);
  }

  std::optional<Failure> find_change() const {
    const auto changed = std::ranges::find_if(watches_, &FileWatch::changed);
    if (changed == watches_.end()) return std::nullopt;
    const std::string name = changed->path() == input_.path ? "it" : input_name(changed->path());
    return Failure{{}, std::make_exception_ptr(Error(name + " changed while it was read; wait until it is complete"))};
  }

  std::optional<Failure> commit() {
    for (std::size_t output = 0; output < written_.size(); ++output) {
      try {
        for (StagedFile& file : written_[output].files) {
          written_[output].current = file.path();
          file.commit();
          result_.files.push_back(
              {file.path(), output, batch_.keeps_journal() ? FileStamp::of_output(file.path()) : std::nullopt});
        }
      } catch (...) {
        return Failure{{Place::Part::output, output}, std::current_exception()};
      }
    }
    return std::nullopt;
  }

  /// Pages repeat their notices and methods, and each is told once.
  void say(Severity severity, Place place, const std::string& text) {
    std::string line = batch_.name_of_input(index_);
    if (place.part == Place::Part::stage) line += ": " + batch_.job.stages[place.index].name;
    if (place.part == Place::Part::output) line += " -> " + written_[place.index].current;
    const bool names_itself = place.part == Place::Part::input && !batch_.frames.empty();
    const std::pair entry(severity, names_itself ? text : line + ": " + text);
    const std::scoped_lock lock(mutex_);
    if (std::ranges::find(result_.lines, entry) == result_.lines.end()) result_.lines.push_back(entry);
  }

  Batch& batch_;
  std::size_t index_;
  const InputEntry& input_;
  std::deque<SharedTable>& tables_;
  TakeResult take_;
  bool rereadable_;
  std::vector<FileWatch> watches_;
  std::deque<WrittenFiles> written_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  InputResult result_;
};

}  // namespace

std::unique_ptr<InputRun> make_file_run(Batch& batch, std::size_t index, std::deque<SharedTable>& tables,
                                        TakeResult take) {
  return std::make_unique<FileRun>(batch, index, tables, std::move(take));
}

}  // namespace sigmill
