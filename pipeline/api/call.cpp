#include "pipeline/api/call.h"

#include "pipeline/job/run/faults.h"
#include "pipeline/job/run/measure_pass.h"
#include "pipeline/stages/together.h"

namespace sigmill {
namespace {

/// The engine owns its runs, and a call outlives its own.
class LentRun final : public InputRun {
 public:
  explicit LentRun(InputRun& run) : run_(run) {}

  std::unique_ptr<Reader> open_input(const Executor& executor) override { return run_.open_input(executor); }
  std::unique_ptr<Reader> open_side_file(std::size_t index, const Executor& executor) override {
    return run_.open_side_file(index, executor);
  }
  std::unique_ptr<Writer> open_output(std::size_t output, const Executor& executor) override {
    return run_.open_output(output, executor);
  }
  void planned(std::size_t stage, const Layout& input, const Plan& plan) override { run_.planned(stage, input, plan); }
  void notice(std::size_t stage, const std::string& text) override { run_.notice(stage, text); }
  void detail(std::size_t stage, const std::string& text) override { run_.detail(stage, text); }
  void done(const std::optional<Failure>& failure) override { run_.done(failure); }

 private:
  InputRun& run_;
};

}  // namespace

void Call::stream(const Graph& graph, const Resources& resources) {
  measuring_ = true;
  for (const auto& [stage, together] : setup_.checked.together) {
    together->round = Together::Round::measuring;
    run_once(graph_up_to(setup_.job, graph, stage), resources);
    together->round = Together::Round::applying;
  }
  measuring_ = false;
  run_once(graph, resources);
}

void Call::run_once(const Graph& graph, const Resources& resources) {
  // What a stage refuses of an input's shape is a fault of the call, as a wrong option is.
  Graph strict = graph;
  for (Graph::Stage& stage : strict.stages) {
    stage.binder = [binder = std::move(stage.binder)](const Layouts& inputs) {
      return as_usage("", [&] { return binder(inputs); });
    };
  }
  ended_ = false;
  std::unique_ptr<InputRun> run = std::make_unique<LentRun>(*this);
  run_graph(strict, [&] { return std::move(run); }, resources);
  if (!ended_) throw Stopped();
  if (failure_) raise(*failure_);
}

std::string Call::at(Place place, const std::string& text) const {
  std::string line = place.part == Place::Part::output && !output_name.empty() ? output_name : input_name;
  const std::string stage = place.part == Place::Part::stage ? setup_.job.stages[place.index].name : "";
  line += line.empty() || stage.empty() ? stage : ": " + stage;
  return line.empty() ? text : line + ": " + text;
}

void Call::raise(const Failure& failure) const {
  try {
    std::rethrow_exception(failure.error);
  } catch (const Stopped&) {
    throw;
  } catch (const UsageError& error) {
    throw UsageError(at(failure.place, error.what()));
  } catch (const Error& error) {
    throw Error(at(failure.place, error.what()));
  }
}

/// Pages and chunks repeat their notices, and each is told once.
void Call::say(const Monitor::Message& to, Place place, const std::string& text) {
  if (!to || measuring_) return;
  const std::scoped_lock lock(mutex_);
  if (const auto [line, is_new] = said_.insert(at(place, text)); is_new) to(*line);
}

ReadOptions Call::read_options(const Executor& executor, Place place) {
  ReadOptions options = setup_.reading;
  options.executor = executor;
  options.notify = [this](const std::string& text) { say(monitor_.notice, {}, text); };
  if (place.part == Place::Part::stage) options.notify = std::bind_front(&Call::notice, this, place.index);
  return options;
}

WriteOptions Call::write_options(const Executor& executor) {
  WriteOptions options = setup_.writing;
  options.executor = executor;
  options.notify = [this](const std::string& text) { say(monitor_.notice, {Place::Part::output}, text); };
  return options;
}

std::unique_ptr<Reader> Call::open_input(const Executor& executor) { return open_input_(read_options(executor)); }

std::unique_ptr<Reader> Call::open_side_file(std::size_t index, const Executor& executor) {
  const SideFileName& file = setup_.checked.side_files[index];
  return sigmill::open_side_file(file, read_options(executor, {Place::Part::stage, file.stage}));
}

std::unique_ptr<Writer> Call::open_output(std::size_t /*output*/, const Executor& executor) {
  return measuring_ ? make_discarding_writer() : open_output_(write_options(executor));
}

void Call::planned(std::size_t stage, const Layout& /*input*/, const Plan& plan) {
  if (!plan.method.empty()) detail(stage, plan.method);
}

void Call::notice(std::size_t stage, const std::string& text) {
  say(monitor_.notice, {Place::Part::stage, stage}, text);
}
void Call::detail(std::size_t stage, const std::string& text) {
  say(monitor_.detail, {Place::Part::stage, stage}, text);
}

void Call::done(const std::optional<Failure>& failure) {
  ended_ = true;
  failure_ = failure;
}

}  // namespace sigmill
