#include "pipeline/job/first_round.h"

#include "pipeline/job/runner.h"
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

class SilentPassage : public Passage {
 public:
  SilentPassage(const std::string& path, const ReadOptions& options) : path_(path), options_(options) {}

  std::unique_ptr<Reader> open_input(const Executor& executor) override {
    ReadOptions options = options_;
    options.executor = executor;
    return open_reader(InputFile(path_), options);
  }
  std::unique_ptr<Writer> open_output(std::size_t /*output*/, const Executor& /*executor*/) override {
    return std::make_unique<DiscardingWriter>();
  }
  void planned(std::size_t /*stage*/, const Layout& /*input*/, const Plan& /*plan*/) override {}
  void notice(std::size_t /*stage*/, const std::string& /*text*/) override {}
  void done(const std::optional<Failure>& /*failure*/) override {}

 private:
  const std::string& path_;
  const ReadOptions& options_;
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

void measure_together(const Job& job, const CheckedJob& checked, const InputList& inputs) {
  const ReadOptions options = read_options_of(job.settings);
  for (const auto& [stage, together] : checked.together) {
    for (const InputEntry& input : inputs.entries) {
      std::error_code ignored;
      if (input.path != "-" && !std::filesystem::is_other(input.path, ignored)) continue;
      throw UsageError(input_name(input.path) + ": --together reads each input twice; save this one as a file first");
    }
    together->round = Together::Round::measuring;
    auto input = inputs.entries.begin();
    const auto next = [&]() -> std::unique_ptr<Passage> {
      if (input == inputs.entries.end()) return nullptr;
      return std::make_unique<SilentPassage>(input++->path, options);
    };
    run_graph(chain_to(checked.graph, stage), next, resources_of(job.settings));
    together->round = Together::Round::applying;
  }
}

}  // namespace sigmill
