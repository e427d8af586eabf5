// The nodes of a lane. A node is a serial flow-graph node that reacts to events, so its state needs no lock, and
// it never waits. Messages go down the tree; credits come back up each edge and bound what is queued on it.
#pragma once

#include <oneapi/tbb/flow_graph.h>

#include <deque>
#include <variant>

#include "pipeline/graph/lane.h"
#include "pipeline/graph/message.h"
#include "pipeline/graph/step_runner.h"

namespace sigmill {

/// A node sends nothing more while this much waits on one of its edges.
inline constexpr std::size_t kEdgeBytes = 2 * kChunkBytes;

struct Open {};
struct Admitted {};
struct Credit {
  std::size_t edge;
  std::size_t bytes;
};
/// A worker has filled the slot.
struct Filled {
  Slot* slot;
};
using Event = std::variant<Open, Admitted, Message, Credit, Filled>;

class Node {
 public:
  explicit Node(Lane& lane);
  virtual ~Node() = default;

  /// Adds an edge to `next`.
  void feed(Node& next);
  void post(const Event& event) { flow_node_.try_put(event); }

 protected:
  /// Does all that the events so far allow.
  virtual void advance(const Event& event) = 0;

  const Message* peek() const { return inbox_.empty() ? nullptr : &inbox_.front(); }
  Message receive();
  bool can_send() const;
  void send(const Message& message);

  Lane& lane_;

 private:
  // A serial multifunction_node keeps the order of its outputs; a serial function_node does not.
  enum Port { kDown, kUp };
  using FlowNode = tbb::flow::multifunction_node<Event, std::tuple<Event, Event>>;

  FlowNode flow_node_;
  std::deque<Message> inbox_;
  std::size_t edge_ = 0;                   // Its number at the node above.
  std::vector<std::size_t> queued_bytes_;  // For each edge down.
};

std::unique_ptr<Node> make_source(Lane& lane);
std::unique_ptr<Node> make_stage(Lane& lane, std::size_t stage);
std::unique_ptr<Node> make_sink(Lane& lane, std::size_t output);

}  // namespace sigmill
