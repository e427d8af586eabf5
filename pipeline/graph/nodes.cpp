#include "pipeline/graph/nodes.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {
namespace {

/// Every message weighs something, so that tiny ones cannot pile up either.
std::size_t weight_of(const Message& message) {
  const auto* chunk = std::get_if<ChunkPtr>(&message);
  return std::max(chunk != nullptr ? bytes_of(**chunk) : 0, kEdgeBytes / 32);
}

/// Opens the input, waits for its share of the budget, and reads while its edges have room.
class SourceNode : public Node {
 public:
  using Node::Node;

 private:
  void advance(const Event& event) override {
    if (std::holds_alternative<Open>(event)) open();
    if (std::holds_alternative<Admitted>(event)) reading_ = true;
    while (reading_ && can_send()) {
      Message message = Finish{};
      lane_.attempt({}, [&] { message = read(); });
      reading_ = !std::holds_alternative<Finish>(message);
      if (!reading_) reader_.reset();
      send(message);
    }
  }

  void open() {
    in_item_ = false;
    lane_.attempt({}, [&] {
      reader_ = lane_.input_run().open_input(lane_.shared().executor);
      first_ = reader_->next_item();
      if (!first_) throw Error("it holds no data");
    });
    if (lane_.failed()) return post(Admitted{});
    lane_.admit(*first_, [this] { post(Admitted{}); });
  }

  Message read() {
    if (in_item_) {
      std::optional<Chunk> chunk = reader_->read();
      in_item_ = chunk.has_value();
      return chunk ? Message(std::make_shared<const Chunk>(std::move(*chunk))) : End{};
    }
    std::optional<Header> header = first_ ? std::exchange(first_, std::nullopt) : reader_->next_item();
    if (!header) return Finish{};
    lane_.shared().budget.expect(static_cast<double>(header->reader_bytes));
    in_item_ = true;
    return Begin{std::make_shared<const Header>(std::move(*header))};
  }

  std::unique_ptr<Reader> reader_;
  std::optional<Header> first_;
  bool reading_ = false;
  bool in_item_ = false;
};

/// Moves messages through the steps of a stage, and hands their tasks to parallel workers.
class StageNode : public Node {
 public:
  StageNode(Lane& lane, std::size_t stage)
      : Node(lane),
        place_{Place::Part::stage, stage},
        context_{lane.shared().budget, lane.shared().executor,
                 [this](const std::string& text) { lane_.input_run().notice(place_.index, text); },
                 [this](const std::string& text) { lane_.input_run().detail(place_.index, text); }},
        workers_(lane.shared().flow, tbb::flow::unlimited, [this](Slot* slot) { return work(*slot); }) {
    steps_.emplace_back(0, context_);
  }

 private:
  tbb::flow::continue_msg work(Slot& slot) {
    lane_.attempt(place_, [&] { slot.message = std::make_shared<const Chunk>(slot.task(context_.executor)); });
    slot.task = nullptr;
    post(Filled{&slot});
    return {};
  }

  void advance(const Event& event) override {
    if (const auto* filled = std::get_if<Filled>(&event)) filled->slot->state = Slot::State::ready;
    for (bool moved = true; moved;) {
      moved = false;
      for (; steps_.back().has_result() && can_send(); moved = true) {
        const Message message = steps_.back().pop();
        if (!is_void(message)) send(message);
      }
      for (std::size_t i = steps_.size() - 1; i > 0; --i) {
        for (; steps_[i].has_room() && steps_[i - 1].has_result(); moved = true) give(steps_[i], steps_[i - 1].pop());
      }
      for (; steps_.front().has_room() && peek() != nullptr; moved = true) {
        Message message = receive();
        if (auto* begin = std::get_if<Begin>(&message)) lane_.attempt(place_, [&] { bind(*begin); });
        give(steps_.front(), message);
      }
    }
    // A thread runs the task that it made last first, so the oldest slot goes in last.
    std::vector<Slot*> started;
    for (StepRunner& step : steps_) {
      while (Slot* slot = step.start_next()) started.push_back(slot);
    }
    std::for_each(started.rbegin(), started.rend(), [&](Slot* slot) { workers_.try_put(slot); });
  }

  static bool is_void(const Message& message) {
    const auto* chunk = std::get_if<ChunkPtr>(&message);
    return chunk != nullptr && *chunk == nullptr;
  }

  void bind(Begin& begin) {
    const std::shared_ptr<BoundPlan> bound = lane_.shared().plans[place_.index].bind(begin.header->layout);
    context_.budget.expect(bound->bytes(1));
    bound->prepare();
    lane_.input_run().planned(place_.index, bound->input(), bound->plan());
    context_.calls = lane_.calls();
    context_.bytes = lane_.share_bytes();
    while (steps_.size() < bound->plan().steps.size()) steps_.emplace_back(steps_.size(), context_);
    Header header = *begin.header;
    header.layout = bound->plan().output;
    begin = {std::make_shared<const Header>(std::move(header)), bound};
  }

  /// Once the input has failed, only Finish gets through.
  void give(StepRunner& step, const Message& message) {
    bool accepted = false;
    lane_.attempt(place_, [&] {
      step.accept(message);
      accepted = true;
    });
    if (accepted) return;
    step.abandon();
    if (std::holds_alternative<Finish>(message)) step.accept(message);
  }

  Place place_;
  StepContext context_;
  std::deque<StepRunner> steps_;
  tbb::flow::function_node<Slot*> workers_;
};

class SinkNode : public Node {
 public:
  SinkNode(Lane& lane, std::size_t output) : Node(lane), place_{Place::Part::output, output} {}

 private:
  void advance(const Event& /*event*/) override {
    while (peek() != nullptr) {
      const Message message = receive();
      lane_.attempt(place_, [&] { std::visit([this](const auto& part) { write(part); }, message); });
      if (std::holds_alternative<Finish>(message)) {
        writer_.reset();
        send(message);
      }
    }
  }

  void write(const Begin& begin) {
    if (!writer_) writer_ = lane_.input_run().open_output(place_.index, lane_.shared().executor);
    promised_ = begin.header->layout.length;
    written_ = 0;
    writer_->begin(*begin.header);
  }
  void write(const ChunkPtr& chunk) {
    written_ += length_of(*chunk);
    if (length_of(*chunk) > 0) writer_->write(*chunk);
  }
  void write(End /*end*/) {
    if (promised_ && *promised_ != written_)
      fail("internal fault: {} rows came, and {} were due", written_, *promised_);
    writer_->end();
  }
  void write(Finish /*finish*/) {
    if (!writer_) throw Error("internal fault: nothing came to write");
    writer_->finish();
  }

  Place place_;
  std::unique_ptr<Writer> writer_;
  std::optional<std::int64_t> promised_;
  std::int64_t written_ = 0;
};

}  // namespace

Node::Node(Lane& lane)
    : lane_(lane),
      flow_node_(lane.shared().flow, tbb::flow::serial, [this](const Event& event, FlowNode::output_ports_type&) {
        if (const auto* message = std::get_if<Message>(&event)) inbox_.push_back(*message);
        if (const auto* credit = std::get_if<Credit>(&event)) queued_bytes_[credit->edge] -= credit->bytes;
        advance(event);
      }) {}

void Node::feed(Node& next) {
  next.edge_ = queued_bytes_.size();
  queued_bytes_.push_back(0);
  tbb::flow::make_edge(tbb::flow::output_port<kDown>(flow_node_), next.flow_node_);
  tbb::flow::make_edge(tbb::flow::output_port<kUp>(next.flow_node_), flow_node_);
}

Message Node::receive() {
  Message message = std::move(inbox_.front());
  inbox_.pop_front();
  tbb::flow::output_port<kUp>(flow_node_).try_put(Credit{edge_, weight_of(message)});
  return message;
}

bool Node::can_send() const {
  return std::ranges::all_of(queued_bytes_, [](std::size_t bytes) { return bytes < kEdgeBytes; });
}

void Node::send(const Message& message) {
  for (std::size_t& bytes : queued_bytes_) bytes += weight_of(message);
  tbb::flow::output_port<kDown>(flow_node_).try_put(message);
  if (std::holds_alternative<Finish>(message)) lane_.node_finished();
}

std::unique_ptr<Node> make_source(Lane& lane) { return std::make_unique<SourceNode>(lane); }
std::unique_ptr<Node> make_stage(Lane& lane, std::size_t stage) { return std::make_unique<StageNode>(lane, stage); }
std::unique_ptr<Node> make_sink(Lane& lane, std::size_t output) { return std::make_unique<SinkNode>(lane, output); }

}  // namespace sigmill
