// A lane is one copy of the graph's nodes. It carries one input at a time, and then fetches the next.
#pragma once

#include <oneapi/tbb/flow_graph.h>

#include <atomic>
#include <deque>
#include <mutex>

#include "io/heap/heap.h"
#include "pipeline/graph/admission.h"
#include "pipeline/graph/budget.h"
#include "pipeline/graph/demand.h"

namespace sigmill {

/// What all lanes share.
struct Shared {
  const Graph& graph;
  std::uint64_t heap_bytes;
  Budget budget;
  Admission admission;
  const std::function<std::unique_ptr<InputRun>()>& next;
  std::stop_token stop;
  std::deque<PlanCache> plans;           ///< One for each stage.
  std::atomic<std::size_t> running = 0;  ///< Inputs that have their share.
  std::mutex next_mutex;
  tbb::flow::graph flow;

  std::unique_ptr<InputRun> take_next() {
    const std::scoped_lock lock(next_mutex);
    return stop.stop_requested() ? nullptr : next();
  }
};

class Node;
class SourceNode;

class Lane {
 public:
  explicit Lane(Shared& shared);
  ~Lane();

  void start(std::unique_ptr<InputRun> input_run);
  bool busy() const { return input_run_ != nullptr; }

  // The rest is for nodes.

  Shared& shared() { return shared_; }
  InputRun& input_run() { return *input_run_; }
  const Executor& executor() const { return executor_; }

  /// Opens the input and the side files, works out their share of the budget from their first headers, and lets the
  /// sources read once it has that, or has failed. As many calls run at once as the budget allows, down to one, before
  /// an input is refused.
  void open();

  /// What is needed of this item of the input. Null means all.
  std::shared_ptr<const Demand> demand_for(const Header& header);

  /// Throws Error if a plan's forecast rules the input out. Forecasts are for the worst data, and up to three times too
  /// high, so within that a counting heap has the last word.
  void expect_forecast(double bytes) const;

  std::size_t calls() const { return calls_; }
  std::uint64_t share_bytes() const { return share_bytes_; }

  /// Runs `work` unless the input has failed, and turns what it throws, or a refused allocation, into the input's
  /// failure. So no exception ever reaches TBB, where it would cancel all the inputs.
  template <class Work>
  void attempt(const Place& place, Work work) {
    if (failed()) return;
    try {
      if (shared_.stop.stop_requested()) throw Stopped();
      const HeapScope scope(&account_);
      work();
      if (account_.fell_short()) throw std::bad_alloc();
    } catch (...) {
      fail_at(place);
    }
  }
  bool failed() const { return failed_; }

  /// Each node calls this when Finish has left it. The last call ends the input, or starts it again.
  void node_finished();

 private:
  /// `stage` is left at the one that refused its input, if any did.
  Plans bind_stages(std::size_t& stage);
  void begin_try();
  void adopt(const Terms& terms);
  std::uint64_t forecast_share(const Plans& plans);
  void fail_at(const Place& place);
  std::exception_ptr shortage() const;
  std::optional<Terms> terms_to_try_again() const;

  Shared& shared_;
  std::vector<std::unique_ptr<Node>> nodes_;  // The source, the stages, the sinks and the side files.
  std::vector<SourceNode*> sources_;          // The input's, then the side files'.
  std::vector<Header> headers_;               // One from each source.
  bool selective_ = false;
  std::unique_ptr<InputRun> input_run_;
  Terms terms_;
  bool ran_short_ = false;     // On earlier terms.
  bool gave_way_ = false;      // It was closed again, to wait for its share.
  double forecast_bytes_ = 0;  // With one call at a time.
  std::size_t running_at_failure_ = 0;
  HeapAccount account_;
  Executor executor_;
  std::size_t calls_ = 1;
  std::uint64_t share_bytes_ = 0;
  std::atomic<std::size_t> unfinished_ = 0;
  std::atomic<bool> failed_ = false;
  std::optional<Failure> failure_;
};

}  // namespace sigmill
