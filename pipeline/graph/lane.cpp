#include "pipeline/graph/lane.h"

#include "pipeline/graph/source_node.h"
#include "pipeline/graph/zipper.h"

namespace sigmill {

Lane::Lane(Shared& shared) : shared_(shared) {
  const Graph& graph = shared.graph;
  const auto node_of = [&](From from) -> Node& { return *nodes_.at(from ? *from + 1 : 0); };
  const auto add_source = [&](Place place, std::optional<SideFile> file) -> Node& {
    auto source = std::make_unique<SourceNode>(*this, place, file);
    sources_.push_back(source.get());
    return *nodes_.emplace_back(std::move(source));
  };
  add_source({}, std::nullopt);
  for (std::size_t i = 0; i < graph.stages.size(); ++i) nodes_.push_back(make_stage(*this, i));
  for (std::size_t i = 0; i < graph.outputs.size(); ++i) {
    Node& sink = *nodes_.emplace_back(make_sink(*this, i));
    node_of(graph.outputs[i]).feed(sink);
  }
  for (std::size_t i = 0; i < graph.stages.size(); ++i) {
    node_of(graph.stages[i].from).feed(node_of(i));
    for (const OtherInput& other : graph.stages[i].others) {
      const auto* file = std::get_if<SideFile>(&other);
      (file != nullptr ? add_source({Place::Part::stage, i}, *file) : node_of(std::get<From>(other))).feed(node_of(i));
    }
  }
}

Lane::~Lane() = default;

void Lane::start(std::unique_ptr<InputRun> input_run) {
  input_run_ = std::move(input_run);
  failure_.reset();
  failed_ = false;
  unfinished_ = nodes_.size();
  nodes_.front()->post(Open{});
}

Plans Lane::bind_stages(std::size_t& stage) {
  return bind_graph(
      shared_.graph, headers_, [&](const Layouts& inputs) { return shared_.plans[stage].bind(inputs); }, stage);
}

void Lane::open() {
  headers_.clear();
  for (SourceNode* source : sources_) attempt(source->place(), [&] { headers_.push_back(source->open()); });
  Plans plans;
  Place place{Place::Part::stage};
  attempt(place, [&] { plans = bind_stages(place.index); });
  attempt({}, [&] {
    selective_ = is_selective(plans);
    if (selective_ && sources_.size() > 1) {
      const Demand demand = sigmill::demand_for(shared_.graph, plans, headers_.front());
      for (std::size_t i = 1; i < sources_.size(); ++i) sources_[i]->limit_to(demand.side_files[i - 1]);
    }
    reserve_share(plans);
  });
  const auto admit = [this] {
    for (SourceNode* source : sources_) source->post(Admitted{});
  };
  if (failed()) return admit();
  shared_.budget.acquire(share_bytes_, admit);
}

void Lane::reserve_share(const Plans& plans) {
  double fixed = 0;
  for (const Header& header : headers_) {
    fixed += static_cast<double>(header.reader_bytes) + 2.0 * static_cast<double>(header.layout.row_bytes());
  }
  fixed += static_cast<double>(kEdgeBytes * (plans.size() + shared_.graph.outputs.size()));
  for (const Graph::Stage& stage : shared_.graph.stages) {
    const std::size_t others = stage.others.size();
    if (others > 0) fixed += static_cast<double>(others * kEdgeBytes + (others + 1) * kBacklogBytes);
  }
  const auto need = [&](std::size_t calls) {
    double bytes = fixed;
    for (const auto& plan : plans) bytes += plan->bytes(calls);
    return bytes;
  };
  shared_.budget.expect(need(1));

  // A few more small calls than threads keep all of them busy while results wait for their turn.
  constexpr double kSmallCallBytes = 4 << 20;
  calls_ = shared_.threads;
  if (shared_.threads > 1 && need(2) - need(1) < kSmallCallBytes * static_cast<double>(plans.size())) calls_ += 2;
  while (need(calls_) > static_cast<double>(shared_.budget.total())) --calls_;
  share_bytes_ = std::min(static_cast<std::uint64_t>(need(calls_)), shared_.budget.total());
}

std::shared_ptr<const Demand> Lane::demand_for(const Header& header) try {
  if (!selective_) return nullptr;
  std::size_t stage = 0;
  headers_.front() = header;
  return std::make_shared<const Demand>(sigmill::demand_for(shared_.graph, bind_stages(stage), header));
} catch (const Error&) {
  return nullptr;  // The stage that refuses this item says so itself, if the item gets that far.
}

void Lane::node_finished() {
  if (--unfinished_ > 0) return;
  headers_.clear();
  input_run_->done(failure_);
  input_run_.reset();
  shared_.budget.release(std::exchange(share_bytes_, 0));
  if (std::unique_ptr<InputRun> next = shared_.take_next()) start(std::move(next));
}

}  // namespace sigmill
