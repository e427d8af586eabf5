#include "pipeline/graph/node.h"

#include <algorithm>

namespace sigmill {
namespace {

/// Every message weighs something, so that tiny ones cannot pile up either.
std::size_t weight_of(const Message& message) {
  const auto* chunk = std::get_if<ChunkPtr>(&message);
  return std::max(chunk != nullptr ? bytes_of(**chunk) : 0, kEdgeBytes / 32);
}

}  // namespace

Node::Node(Lane& lane)
    : lane_(lane),
      flow_node_(lane.shared().flow, tbb::flow::serial,
                 [this](const Event& event, FlowNode::output_ports_type&) { react(event); }) {}

void Node::react(const Event& event) {
  if (const auto* delivery = std::get_if<Delivery>(&event)) {
    for (Input& input : inputs_) {
      if (input.from == delivery->from) input.inbox.push_back(delivery->message);
    }
  } else if (const auto* credit = std::get_if<Credit>(&event)) {
    if (credit->to != this) return;  // It goes to all that feed its sender.
    queued_bytes_[credit->edge] -= credit->bytes;
  }
  advance(event);
}

void Node::feed(Node& next) {
  if (std::ranges::find(next.inputs_, this, &Input::from) == next.inputs_.end()) {
    tbb::flow::make_edge(tbb::flow::output_port<kDown>(flow_node_), next.flow_node_);
    tbb::flow::make_edge(tbb::flow::output_port<kUp>(next.flow_node_), flow_node_);
  }
  next.inputs_.push_back({this, queued_bytes_.size()});
  queued_bytes_.push_back(0);
}

bool Node::any_message() const {
  return std::ranges::any_of(inputs_, [](const Input& input) { return !input.inbox.empty(); });
}

Message Node::receive(std::size_t input) {
  Input& from = inputs_[input];
  Message message = std::move(from.inbox.front());
  from.inbox.pop_front();
  tbb::flow::output_port<kUp>(flow_node_).try_put(Credit{from.from, from.edge, weight_of(message)});
  return message;
}

bool Node::can_send() const {
  return std::ranges::all_of(queued_bytes_, [](std::size_t bytes) { return bytes < kEdgeBytes; });
}

void Node::send(const Message& message) {
  for (std::size_t& bytes : queued_bytes_) bytes += weight_of(message);
  tbb::flow::output_port<kDown>(flow_node_).try_put(Delivery{this, message});
  if (std::holds_alternative<Finish>(message)) lane_.node_finished();
}

}  // namespace sigmill
