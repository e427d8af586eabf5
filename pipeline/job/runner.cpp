#include "pipeline/job/runner.h"

#include <algorithm>
#include <atomic>

#include "io/data/text.h"
#include "pipeline/job/file_writer.h"
#include "pipeline/job/first_round.h"
#include "pipeline/job/segment_writer.h"
#include "pipeline/job/shared_table.h"

namespace sigmill {
namespace {

template <class Exception>
bool is_a(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const Exception&) {
    return true;
  } catch (...) {
    return false;
  }
}

/// All that is left of an input once it has been through the engine.
struct InputResult {
  enum class State { done, failed, skipped };
  State state = State::done;
  std::vector<std::pair<Severity, std::string>> lines;
  std::vector<SharedTable::Fragment> fragments;  // For each output; used by the shared ones.
};

/// What the inputs of one run share.
class Run {
 public:
  Run(const Job& job, const Log& log)
      : job_(job),
        log_(log),
        checked_(check_job(job)),
        read_options_(read_options_of(job.settings)),
        inputs_(list_inputs(job.inputs)),
        claims_(job, checked_, inputs_, [this](const InputEntry& input) { return is_usable(input); }),
        tables_(checked_.outputs.size()) {
    for (std::size_t i = 0; i < tables_.size(); ++i) {
      const Output& output = checked_.outputs[i];
      if (inputs_.many && output.can_be_shared()) tables_[i].emplace(output, output.path_for({}, 0, nullptr));
    }
  }

  Summary run();

 private:
  friend class FilePassage;

  bool is_usable(const InputEntry& input) const;
  void collect(std::size_t index, InputResult result);
  void publish(std::size_t index, InputResult& result);

  /// Runs `work` on each shared table, and names the table in what it throws.
  template <class Work>
  void for_each_table(Work work) {
    for (std::size_t i = 0; i < tables_.size(); ++i) {
      try {
        if (tables_[i]) work(*tables_[i], i);
      } catch (const ClosedPipe&) {
        throw;
      } catch (const Error& error) {
        fail("{}: {}", checked_.outputs[i].describe(), error.what());
      }
    }
  }

  const Job& job_;
  const Log& log_;
  CheckedJob checked_;
  ReadOptions read_options_;
  InputList inputs_;
  Claims claims_;
  std::vector<std::optional<SharedTable>> tables_;

  std::mutex mutex_;
  std::map<std::size_t, InputResult> waiting_;  // Results that came before their turn.
  std::size_t published_ = 0;
  Summary summary_;
  std::exception_ptr fatal_;
  std::atomic<bool> stopping_ = false;
};

class FilePassage : public Passage {
 public:
  FilePassage(Run& run, std::size_t index)
      : run_(run), index_(index), input_(run.inputs_.entries[index]), written_(run.tables_.size()) {
    result_.fragments.resize(written_.size());
    for (std::size_t i = 0; i < written_.size(); ++i) written_[i].current = run.checked_.outputs[i].describe();
  }

  std::unique_ptr<Reader> open_input(const Executor& executor) override {
    ReadOptions options = run_.read_options_;
    options.executor = executor;
    options.notify = [this](const std::string& text) { say(Severity::notice, {}, text); };
    return open_reader(InputFile(input_.path), options);
  }

  std::unique_ptr<Writer> open_output(std::size_t index, const Executor& executor) override {
    if (run_.tables_[index]) return run_.tables_[index]->make_writer(result_.fragments[index], input_.path, executor);
    const Output& output = run_.checked_.outputs[index];
    WriteOptions options = output.options();
    options.title = input_name(std::string(input_.relative()));
    options.executor = executor;
    options.notify = [this, index](const auto& text) { say(Severity::notice, {Place::Part::output, index}, text); };
    return cutting_segments(std::make_unique<FileWriter>(FileWriter::Task{output, index, input_, index_},
                                                         std::move(options), run_.claims_, written_[index]));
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

  void done(const std::optional<Failure>& given) override {
    const std::optional<Failure> failure = given ? given : commit();
    if (failure) {
      const bool unsuitable = is_a<UnknownFormat>(failure->error) || is_a<WrongKind>(failure->error);
      result_.state = input_.found && unsuitable ? InputResult::State::skipped : InputResult::State::failed;
      // Notices about outputs that were not kept would only mislead.
      std::erase_if(result_.lines, [](const auto& line) { return line.first == Severity::notice; });
      if (is_a<ClosedPipe>(failure->error)) {
        const std::scoped_lock lock(run_.mutex_);
        run_.fatal_ = failure->error;
      } else if (result_.state == InputResult::State::skipped) {
        say(Severity::detail, failure->place, "skipped: " + message_of(failure->error));
      } else {
        say(Severity::error, failure->place, message_of(failure->error));
      }
    }
    written_.clear();
    run_.collect(index_, std::move(result_));
  }

 private:
  std::optional<Failure> commit() {
    for (std::size_t output = 0; output < written_.size(); ++output) {
      try {
        for (StagedFile& file : written_[output].files) {
          written_[output].current = file.path();
          file.commit();
        }
      } catch (...) {
        return Failure{{Place::Part::output, output}, std::current_exception()};
      }
    }
    return std::nullopt;
  }

  /// Pages repeat their notices and methods, and each is told once.
  void say(Severity severity, Place place, const std::string& text) {
    std::string line = input_name(input_.path);
    if (place.part == Place::Part::stage) line += ": " + run_.job_.stages[place.index].name;
    if (place.part == Place::Part::output) line += " -> " + written_[place.index].current;
    const std::pair entry(severity, line + ": " + text);
    const std::scoped_lock lock(mutex_);
    if (std::ranges::find(result_.lines, entry) == result_.lines.end()) result_.lines.push_back(entry);
  }

  Run& run_;
  std::size_t index_;
  const InputEntry& input_;
  std::vector<WrittenFiles> written_;
  std::mutex mutex_;
  InputResult result_;
};

bool Run::is_usable(const InputEntry& input) const {
  try {
    const std::optional<Header> header = open_reader(InputFile(input.path), read_options_)->next_item();
    return !header || std::ranges::all_of(job_.stages, [&](const JobStage& stage) {
      return stage.from || std::ranges::count(stage.stage->takes, header->layout.kind) > 0;
    });
  } catch (const UnknownFormat&) {
    return false;
  } catch (const Error&) {
    return true;  // A damaged file is an input, and will fail as one.
  }
}

void Run::collect(std::size_t index, InputResult result) {
  const std::scoped_lock lock(mutex_);
  try {
    if (index != published_)
      for_each_table([&](SharedTable& table, std::size_t i) { table.park(result.fragments[i]); });
    waiting_.emplace(index, std::move(result));
    for (; !fatal_ && !waiting_.empty() && waiting_.begin()->first == published_; waiting_.erase(published_++)) {
      publish(published_, waiting_.begin()->second);
    }
  } catch (...) {
    fatal_ = std::current_exception();
  }
  stopping_ = fatal_ != nullptr;
}

void Run::publish(std::size_t index, InputResult& result) {
  using State = InputResult::State;
  try {
    if (result.state == State::done) {
      for_each_table([&](SharedTable& table, std::size_t i) { table.expect_fits(result.fragments[i]); });
    }
  } catch (const Error& error) {
    result.state = State::failed;
    result.lines.emplace_back(Severity::error, input_name(inputs_.entries[index].path) + " -> " + error.what());
  }
  if (result.state == State::done) {
    for_each_table([&](SharedTable& table, std::size_t i) { table.append(result.fragments[i]); });
  }
  for (const auto& [severity, line] : result.lines) log_(severity, line);
  ++(result.state == State::done ? summary_.done : result.state == State::failed ? summary_.failed : summary_.skipped);
}

Summary Run::run() {
  measure_together(job_, checked_, inputs_);
  summary_ = {.failed = inputs_.failures.size(), .skipped = inputs_.skipped, .many = inputs_.many};
  for (const std::string& failure : inputs_.failures) log_(Severity::error, failure);

  std::size_t started = 0;
  const auto next = [&]() -> std::unique_ptr<Passage> {
    if (stopping_ || started == inputs_.entries.size()) return nullptr;
    return std::make_unique<FilePassage>(*this, started++);
  };
  run_graph(checked_.graph, next, resources_of(job_.settings));
  if (fatal_) std::rethrow_exception(fatal_);
  for_each_table([](SharedTable& table, std::size_t) { table.commit(); });
  if (summary_.done + summary_.failed == 0) {
    fail("found no input for this job among {}; -v tells why", counted(summary_.skipped, "file"));
  }
  return summary_;
}

}  // namespace

std::string message_of(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const std::bad_alloc&) {
    return "the machine ran out of memory; lower --max-memory or -j";
  } catch (const Error& known) {
    return known.what();
  } catch (const std::exception& unknown) {
    return std::string("internal fault: ") + unknown.what();
  }
}

Summary run_job(const Job& job, const Log& log) {
  if (job.inputs.empty()) throw UsageError("there is no input; name a file, a folder, a glob or - for standard input");
  if (std::ranges::count(job.inputs, "-", &Located::text) > 1) throw UsageError("standard input can be read only once");
  return Run(job, log).run();
}

}  // namespace sigmill
