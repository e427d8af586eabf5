#include "pipeline/job/run/measure_pass.h"

#include "pipeline/job/outputs/staged_file.h"
#include "pipeline/job/run/faults.h"
#include "pipeline/job/spec/links.h"
#include "pipeline/stages/together.h"

namespace sigmill {
namespace {

class DiscardingWriter : public Writer {
 public:
  void begin(const Header& /*header*/) override {}
  void write(const Chunk& /*chunk*/) override {}
  void end() override {}
  void finish() override {}
};

class SilentRun : public InputRun {
 public:
  SilentRun(const Batch& batch, std::size_t index, std::function<void(const std::string&)> fell_short)
      : batch_(batch), index_(index), fell_short_(std::move(fell_short)) {}

  std::unique_ptr<Reader> open_input(const Executor& executor) override {
    ReadOptions options = batch_.read_options;
    options.executor = executor;
    return batch_.open_input(index_, options);
  }
  std::unique_ptr<Reader> open_side_file(std::size_t index, const Executor& /*executor*/) override {
    return batch_.open_side_file(index, batch_.read_options);
  }
  std::unique_ptr<Writer> open_output(std::size_t /*output*/, const Executor& /*executor*/) override {
    return std::make_unique<DiscardingWriter>();
  }
  void planned(std::size_t /*stage*/, const Layout& /*input*/, const Plan& /*plan*/) override {}
  void notice(std::size_t /*stage*/, const std::string& /*text*/) override {}
  bool can_restart() const override { return true; }

  /// Any other failure comes again in the second pass, and is reported there.
  void done(const std::optional<Failure>& failure) override {
    if (!failure || !(is_a<MemoryShortage>(failure->error) || is_a<std::bad_alloc>(failure->error))) return;
    fell_short_(batch_.name_of_input(index_) + ": " + message_of(failure->error));
  }

 private:
  const Batch& batch_;
  std::size_t index_;
  std::function<void(const std::string&)> fell_short_;
};

}  // namespace

std::unique_ptr<Writer> make_discarding_writer() { return std::make_unique<DiscardingWriter>(); }

Graph graph_up_to(const Job& job, const Graph& whole, std::size_t last) {
  Graph graph{.stages = whole.stages, .outputs = {last}};
  for (std::size_t stage = 0; stage < graph.stages.size(); ++stage) {
    if (!depends_on(job, last, stage))
      graph.stages[stage] = {.binder = [](const Layout& input) { return Plan{input}; }};
  }
  return graph;
}

void measure_together(const Batch& batch, const std::stop_token& stop) {
  for (const auto& [stage, together] : batch.checked.together) {
    for (const InputEntry& input : batch.frames.empty() ? batch.inputs.entries : batch.frames) {
      if (!is_stream(input.path)) continue;
      throw UsageError(input_name(input.path) + ": --together reads each input twice; save this one as a file first");
    }
    together->round = Together::Round::measuring;
    std::size_t started = 0;
    std::once_flag first_shortage;
    std::string shortage;
    const auto fell_short = [&](const std::string& text) { std::call_once(first_shortage, [&] { shortage = text; }); };
    const auto next = [&]() -> std::unique_ptr<InputRun> {
      if (started == batch.inputs.entries.size()) return nullptr;
      return std::make_unique<SilentRun>(batch, started++, fell_short);
    };
    run_graph(graph_up_to(batch.job, batch.checked.graph, stage), next, batch.resources(stop));
    if (stop.stop_requested()) throw Stopped();
    if (!shortage.empty()) throw Error(shortage);
    together->round = Together::Round::applying;
  }
}

}  // namespace sigmill
