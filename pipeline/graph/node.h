// The nodes of a lane. A node is a serial flow-graph node that reacts to events, so its state needs no lock, and it
// never waits. Messages go down the graph; credits come back up each edge and bound what is queued on it.
#pragma once

#include <oneapi/tbb/flow_graph.h>

#include <deque>
#include <variant>

#include "pipeline/graph/lane.h"
#include "pipeline/graph/message.h"

namespace sigmill {

/// A node sends nothing more while this much waits on one of its edges.
inline constexpr std::size_t kEdgeBytes = 2 * kChunkBytes;

struct Slot;  // pipeline/graph/step_runner.h

struct Open {};
struct Admitted {};
struct Delivery {
  const Node* from;
  Message message;
};
struct Credit {
  const Node* to;
  std::size_t edge;
  std::size_t bytes;
};
/// A worker has filled the slot.
struct Filled {
  Slot* slot;
};
using Event = std::variant<Open, Admitted, Delivery, Credit, Filled>;

class Node {
 public:
  explicit Node(Lane& lane);
  virtual ~Node() = default;

  /// Adds an edge, which becomes the next input of `next`.
  void feed(Node& next);
  void post(const Event& event) { flow_node_.try_put(event); }

 protected:
  /// Does all that the events so far allow.
  virtual void advance(const Event& event) = 0;

  bool has_message(std::size_t input = 0) const { return !inputs_[input].inbox.empty(); }
  bool any_message() const;
  Message receive(std::size_t input = 0);
  bool can_send() const;
  void send(const Message& message);

  /// Lets the workers of the node before do the rounding for this item's writer, if all their results go here. They may
  /// have begun, so it is a matter of timing who rounds a chunk.
  void pass_rounding_up(const std::shared_ptr<const Header>& item, Rounder rounder) {
    if (Node& from = *inputs_.front().from; from.queued_bytes_.size() == 1)
      from.take_rounding(item, std::move(rounder));
  }
  /// It is called from outside the node's turn.
  virtual void take_rounding(const std::shared_ptr<const Header>& /*item*/, Rounder&& /*rounder*/) {}

  Lane& lane_;

 private:
  // A serial multifunction_node keeps the order of its outputs; a serial function_node does not.
  enum Port { kDown, kUp };
  using FlowNode = tbb::flow::multifunction_node<Event, std::tuple<Event, Event>>;

  struct Input {
    Node* from;
    std::size_t edge;  // Its number there.
    std::deque<Message> inbox;
  };

  void react(const Event& event);

  FlowNode flow_node_;
  std::deque<Input> inputs_;
  std::vector<std::size_t> queued_bytes_;  // For each edge down.
};

std::unique_ptr<Node> make_stage(Lane& lane, std::size_t stage);
std::unique_ptr<Node> make_sink(Lane& lane, std::size_t output);

}  // namespace sigmill
