#include "pipeline/graph/inline_run.h"

#include <list>

#include "pipeline/graph/step_runner.h"

namespace sigmill {
namespace {

class InlineRun {
 public:
  InlineRun(const Graph& chain, const Plans& plans, InputRun& input_run, std::uint64_t memory_bytes)
      : chain_(chain), plans_(plans), input_run_(input_run), budget_(memory_bytes) {
    for (std::size_t stage = 0; stage < plans.size(); ++stage) {
      const auto notify = [this, stage](const std::string& text) { input_run_.notice(stage, text); };
      const auto detail = [this, stage](const std::string& text) { input_run_.detail(stage, text); };
      Steps& steps = stages_.emplace_back(StepContext{stage, budget_, executor_, notify, detail});
      steps.runners.emplace_back(0, steps.context);
    }
  }

  void read(Reader& reader, Header first) {
    for (std::optional<Header> header = std::move(first); header; header = reader.next_item()) {
      from_reader(Begin{.header = std::make_shared<const Header>(std::move(*header))});
      while (std::optional<Chunk> chunk = reader.read()) from_reader(std::make_shared<const Chunk>(std::move(*chunk)));
      from_reader(End{});
    }
    from_reader(Finish{});
  }

  Place place;  ///< Where the work is, and so where it has failed.

 private:
  struct Steps {
    explicit Steps(StepContext given) : context(std::move(given)) {}
    StepContext context;
    std::list<StepRunner> runners;
  };
  using StageAt = std::list<Steps>::iterator;

  void from_reader(Message message) {
    to_stage(stages_.begin(), std::move(message));
    place = {};
  }

  void to_stage(StageAt stage, Message message) {
    if (stage == stages_.end()) return write(message);
    if (auto* begin = std::get_if<Begin>(&message)) bind(*stage, *begin);
    to_step(stage, stage->runners.begin(), message);
  }

  void to_step(StageAt stage, std::list<StepRunner>::iterator step, const Message& message) {
    const Place here{Place::Part::stage, stage->context.stage};
    place = here;
    step->accept(message);
    for (;;) {
      if (Slot* slot = step->start_next()) {
        place = here;
        slot->message = std::make_shared<const Chunk>(slot->task(executor_));
        slot->state = Slot::State::ready;
      }
      if (!step->has_result()) return;
      const auto next = std::next(step);
      next == stage->runners.end() ? to_stage(std::next(stage), step->pop()) : to_step(stage, next, step->pop());
    }
  }

  void bind(Steps& steps, Begin& begin) {
    const std::size_t stage = steps.context.stage;
    place = {Place::Part::stage, stage};
    std::shared_ptr<BoundPlan> bound = plans_[stage];
    if (const Layout& input = begin.header->layout; input != bound->input()) {
      bound = std::make_shared<BoundPlan>(input, chain_.stages[stage].binder(input));
    }
    budget_.expect(bound->bytes(1));
    bound->prepare();
    input_run_.planned(stage, bound->input(), bound->plan());
    for (const std::string& text : bound->plan().notices) steps.context.notify(text);
    while (steps.runners.size() < bound->plan().steps.size()) {
      steps.runners.emplace_back(steps.runners.size(), steps.context);
    }
    auto header = std::make_shared<Header>(*begin.header);
    header->layout = bound->plan().output;
    begin.header = std::move(header);
    begin.plan = std::move(bound);
  }

  void write(const Message& message) {
    place = {Place::Part::output};
    if (!writer_) writer_ = input_run_.open_output(0, executor_);
    if (const auto* begin = std::get_if<Begin>(&message)) writer_->begin(*begin->header);
    if (const auto* chunk = std::get_if<ChunkPtr>(&message); chunk != nullptr && length_of(**chunk) > 0) {
      writer_->write(**chunk);
    }
    if (std::holds_alternative<End>(message)) writer_->end();
    if (std::holds_alternative<Finish>(message)) writer_->finish();
  }

  const Graph& chain_;
  const Plans& plans_;
  InputRun& input_run_;
  Budget budget_;
  Executor executor_;
  std::list<Steps> stages_;
  std::unique_ptr<Writer> writer_;
};

}  // namespace

bool is_chain(const Graph& graph) {
  From last;
  for (const Graph::Stage& stage : graph.stages) {
    if (stage.from != last || !stage.others.empty()) return false;
    last = last ? *last + 1 : 0;
  }
  return graph.outputs.size() == 1 && graph.outputs.front() == last;
}

std::optional<Failure> run_inline(const Graph& chain, const Plans& plans, Reader& reader, Header first,
                                  InputRun& input_run, std::uint64_t memory_bytes) {
  InlineRun run(chain, plans, input_run, memory_bytes);
  try {
    run.read(reader, std::move(first));
    return std::nullopt;
  } catch (...) {
    return Failure{run.place, std::current_exception()};
  }
}

}  // namespace sigmill
