#include "pipeline/job/run/measure_pass.h"

#include "pipeline/job/outputs/staged_file.h"
#include "pipeline/job/run/faults.h"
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
  SilentRun(const Batch& batch, std::size_t index) : batch_(batch), index_(index) {}

  std::unique_ptr<Reader> open_input(const Executor& executor) override {
    ReadOptions options = batch_.read_options;
    options.executor = executor;
    return batch_.open_input(index_, options);
  }
  std::unique_ptr<Writer> open_output(std::size_t /*output*/, const Executor& /*executor*/) override {
    return std::make_unique<DiscardingWriter>();
  }
  void planned(std::size_t /*stage*/, const Layout& /*input*/, const Plan& /*plan*/) override {}
  void notice(std::size_t /*stage*/, const std::string& /*text*/) override {}
  void done(const std::optional<Failure>& /*failure*/) override {}

 private:
  const Batch& batch_;
  std::size_t index_;
};

/// The chain from the input to one stage.
Graph chain_to(const Graph& graph, std::size_t last) {
  Graph chain;
  for (From stage = last; stage; stage = graph.stages[*stage].from) {
    chain.stages.insert(chain.stages.begin(), {std::nullopt, graph.stages[*stage].binder});
  }
  for (std::size_t i = 1; i < chain.stages.size(); ++i) chain.stages[i].from = i - 1;
  chain.outputs = {chain.stages.size() - 1};
  return chain;
}

}  // namespace

void measure_together(const Batch& batch) {
  for (const auto& [stage, together] : batch.checked.together) {
    for (const InputEntry& input : batch.frames.empty() ? batch.inputs.entries : batch.frames) {
      if (!is_stream(input.path)) continue;
      throw UsageError(input_name(input.path) + ": --together reads each input twice; save this one as a file first");
    }
    together->round = Together::Round::measuring;
    std::size_t started = 0;
    const auto next = [&]() -> std::unique_ptr<InputRun> {
      if (started == batch.inputs.entries.size()) return nullptr;
      return std::make_unique<SilentRun>(batch, started++);
    };
    run_graph(chain_to(batch.checked.graph, stage), next, resources_of(batch.job.settings));
    together->round = Together::Round::applying;
  }
}

}  // namespace sigmill
