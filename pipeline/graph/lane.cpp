#include "pipeline/graph/lane.h"

#include "pipeline/graph/nodes.h"

namespace sigmill {

Lane::Lane(Shared& shared) : shared_(shared) {
  const auto add = [&](std::unique_ptr<Node> node, From from) {
    nodes_.at(from ? *from + 1 : 0)->feed(*node);
    nodes_.push_back(std::move(node));
  };
  nodes_.push_back(make_source(*this));
  const Graph& graph = shared.graph;
  for (std::size_t i = 0; i < graph.stages.size(); ++i) add(make_stage(*this, i), graph.stages[i].from);
  for (std::size_t i = 0; i < graph.outputs.size(); ++i) add(make_sink(*this, i), graph.outputs[i]);
}

Lane::~Lane() = default;

void Lane::start(std::unique_ptr<InputRun> input_run) {
  input_run_ = std::move(input_run);
  failure_.reset();
  failed_ = false;
  unfinished_ = nodes_.size();
  nodes_.front()->post(Open{});
}

void Lane::admit(const Header& header, std::function<void()> admitted) {
  const std::vector<Graph::Stage>& stages = shared_.graph.stages;
  std::vector<std::shared_ptr<BoundPlan>> plans;
  const auto layout_from = [&](From from) -> const Layout& {
    return from ? plans[*from]->plan().output : header.layout;
  };
  for (std::size_t i = 0; i < stages.size(); ++i) {
    attempt({Place::Part::stage, i}, [&] { plans.push_back(shared_.plans[i].bind(layout_from(stages[i].from))); });
  }
  const auto need = [&](std::size_t calls) {
    double bytes = static_cast<double>(header.reader_bytes) + 2.0 * static_cast<double>(header.layout.row_bytes()) +
                   static_cast<double>(kEdgeBytes * (nodes_.size() - 1));
    for (const auto& plan : plans) bytes += plan->bytes(calls);
    return bytes;
  };
  attempt({}, [&] { shared_.budget.expect(need(1)); });
  if (failed()) return admitted();

  // A few more small calls than threads keep all of them busy while results wait for their turn.
  constexpr double kSmallCallBytes = 4 << 20;
  calls_ = shared_.threads;
  if (shared_.threads > 1 && need(2) - need(1) < kSmallCallBytes * static_cast<double>(stages.size())) calls_ += 2;
  while (need(calls_) > static_cast<double>(shared_.budget.total())) --calls_;
  share_bytes_ = std::min(static_cast<std::uint64_t>(need(calls_)), shared_.budget.total());
  shared_.budget.acquire(share_bytes_, std::move(admitted));
}

void Lane::node_finished() {
  if (--unfinished_ > 0) return;
  input_run_->done(failure_);
  input_run_.reset();
  shared_.budget.release(std::exchange(share_bytes_, 0));
  if (std::unique_ptr<InputRun> next = shared_.take_next()) start(std::move(next));
}

}  // namespace sigmill
