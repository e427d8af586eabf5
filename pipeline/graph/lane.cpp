#include "pipeline/graph/lane.h"

#include "io/data/text.h"
#include "pipeline/graph/nested_loops.h"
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
  terms_ = shared_.admission.first_terms();
  ran_short_ = false;
  begin_try();
}

void Lane::adopt(const Terms& terms) {
  terms_ = terms;
  // The heap leaves a margin for threads that pass the limit at once, and the last try has no such threads.
  constexpr std::uint64_t kMarginBytes = 3 << 20;
  const bool is_last = terms.threads == 1 && terms.least_share_bytes == shared_.budget.total();
  account_.limit_bytes = std::max(shared_.heap_bytes, shared_.heap_bytes + (is_last ? kMarginBytes : 0));

  // A pipe gets one try, so each thread of a codec must have room for the largest state, which is LZMA's.
  constexpr std::uint64_t kCodecBytes = 128 << 20;
  const std::size_t most = input_run_->can_restart() ? terms.threads : shared_.heap_bytes / kCodecBytes;
  executor_ = nested_loops(std::clamp<std::size_t>(most, 1, terms.threads), account_);
}

void Lane::begin_try() {
  failure_.reset();
  failed_ = gave_way_ = false;
  forecast_bytes_ = 0;
  account_.forgive();
  adopt(terms_);
  unfinished_ = nodes_.size();
  const auto post_open = [this] {
    ++shared_.running;
    nodes_.front()->post(Open{});
  };
  // An open reader holds memory too. But a pipe opens at once, since its writer may be feeding the other inputs.
  if (!input_run_->can_restart()) return post_open();
  share_bytes_ = std::max(terms_.least_share_bytes, shared_.admission.opening_bytes());
  shared_.budget.acquire(share_bytes_, post_open);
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
  std::uint64_t wanted = 0;
  attempt({}, [&] {
    selective_ = is_selective(plans);
    if (selective_ && sources_.size() > 1) {
      const Demand demand = sigmill::demand_for(shared_.graph, plans, headers_.front());
      for (std::size_t i = 1; i < sources_.size(); ++i) sources_[i]->limit_to(demand.side_files[i - 1]);
    }
    wanted = forecast_share(plans);
    wanted = std::max(wanted, terms_.least_share_bytes);
  });
  const auto admit = [this] {
    for (SourceNode* source : sources_) source->post(Admitted{});
  };
  if (failed()) return admit();
  if (share_bytes_ == 0) return shared_.budget.acquire(share_bytes_ = wanted, admit);
  if (shared_.budget.try_resize(share_bytes_, wanted)) {
    share_bytes_ = wanted;
  } else {
    terms_.least_share_bytes = wanted;
    failed_ = gave_way_ = true;
  }
  admit();
}

std::uint64_t Lane::forecast_share(const Plans& plans) {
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
  expect_forecast(forecast_bytes_ = need(1));
  if (forecast_bytes_ > static_cast<double>(shared_.budget.total())) adopt({shared_.budget.total(), 1});

  // A few more small calls than threads keep all of them busy while results wait for their turn.
  constexpr double kSmallCallBytes = 4 << 20;
  calls_ = terms_.threads;
  if (calls_ > 1 && need(2) - need(1) < kSmallCallBytes * static_cast<double>(plans.size())) calls_ += 2;
  // Further calls leave a quarter of the rest to what has no forecast, such as the writers.
  const double most = need(1) + (static_cast<double>(shared_.budget.total()) - need(1)) * 3 / 4;
  while (calls_ > 1 && need(calls_) > most) --calls_;
  const std::uint64_t bytes = std::min(static_cast<std::uint64_t>(need(calls_)), shared_.budget.total());
  shared_.admission.note_forecast(bytes);
  return bytes;
}

void Lane::expect_forecast(double bytes) const {
  const bool is_counted = heap::is_counting() && shared_.heap_bytes != UINT64_MAX;
  if (!is_counted || bytes > 3 * static_cast<double>(shared_.budget.total())) shared_.budget.expect(bytes);
}

std::shared_ptr<const Demand> Lane::demand_for(const Header& header) try {
  if (!selective_) return nullptr;
  std::size_t stage = 0;
  headers_.front() = header;
  return std::make_shared<const Demand>(sigmill::demand_for(shared_.graph, bind_stages(stage), header));
} catch (const Error&) {
  return nullptr;  // The stage that refuses this item says so itself, if the item gets that far.
}

void Lane::fail_at(const Place& place) {
  if (failed_.exchange(true)) return;
  running_at_failure_ = shared_.running;
  const bool is_shortage = account_.fell_short() && !shared_.stop.stop_requested();
  // Which node notices a shortage is a matter of chance.
  failure_ = is_shortage ? Failure{{}, shortage()} : Failure{place, std::current_exception()};
}

std::exception_ptr Lane::shortage() const {
  if (account_.exhausted) return std::make_exception_ptr(MemoryShortage(kMachineOutOfMemory));
  const std::uint64_t excess = account_.wanted_bytes - shared_.heap_bytes;
  const double bytes = static_cast<double>(shared_.budget.total()) + static_cast<double>(excess);
  const bool could_use_less = terms_.threads > 1 && account_.refused_bytes <= shared_.budget.total();
  return std::make_exception_ptr(MemoryShortage(shared_.budget.describe_excess(std::max(bytes, forecast_bytes_)) +
                                                (could_use_less ? ", or lower -j" : "")));
}

std::optional<Terms> Lane::terms_to_try_again() const {
  if (gave_way_) return terms_;
  if (!failure_ || !account_.fell_short() || shared_.stop.stop_requested()) return std::nullopt;
  if (account_.refused_bytes > shared_.budget.total() + kResidentAllowanceBytes) return std::nullopt;
  if (!input_run_->can_restart()) return std::nullopt;
  return shared_.admission.stricter(terms_, share_bytes_, running_at_failure_);
}

void Lane::node_finished() {
  if (--unfinished_ > 0) return;
  headers_.clear();
  const std::optional<Terms> again = terms_to_try_again();
  if (!again) {
    if (!failure_) shared_.admission.note_success(terms_, ran_short_);
    input_run_->done(failure_);
    input_run_.reset();
  } else if (gave_way_) {
    input_run_->restart("");
  } else {
    // Plans keep the scratch of their calls.
    for (PlanCache& plans : shared_.plans) plans.clear();
    ran_short_ = true;
    terms_ = *again;
    input_run_->restart(fmt::format("memory ran short, so it started again with {} set aside, on {}",
                                    describe_bytes(static_cast<double>(terms_.least_share_bytes)),
                                    counted(terms_.threads, "thread")));
  }
  --shared_.running;
  shared_.budget.release(std::exchange(share_bytes_, 0));
  if (again) return begin_try();
  if (std::unique_ptr<InputRun> next = shared_.take_next()) start(std::move(next));
}

}  // namespace sigmill
