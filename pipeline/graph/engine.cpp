#include "pipeline/graph/engine.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/version.h>

#include <list>

#include "pipeline/graph/lane.h"
#include "pipeline/graph/nested_loops.h"
#include "pipeline/graph/thread_team.h"

namespace sigmill {

std::size_t available_threads() { return tbb::info::default_concurrency(); }

std::string engine_library_version() { return std::string("oneTBB ") + TBB_runtime_version(); }

void with_threads(std::size_t threads, const std::function<void(const Executor&)>& work) {
  tbb::task_arena arena(static_cast<int>(threads), static_cast<unsigned>(threads));
  arena.initialize();
  const ThreadTeam team(arena, threads - 1);
  HeapAccount unlimited;
  arena.execute([&] { work(nested_loops(threads, unlimited)); });
}

void run_graph(const Graph& graph, const std::function<std::unique_ptr<InputRun>()>& next, const Resources& resources) {
  with_threads(resources.threads, [&](const Executor& /*executor*/) {
    Shared shared{.graph = graph,
                  .heap_bytes = resources.heap_bytes,
                  .budget = Budget(resources.memory_bytes),
                  .admission = Admission(resources.memory_bytes, resources.threads),
                  .next = next,
                  .stop = resources.stop};
    for (const Graph::Stage& stage : graph.stages) shared.plans.emplace_back(stage.binder, resources.memory_bytes / 8);

    // One lane a thread: a reader is serial, so a batch of compressed files needs that many in flight.
    std::list<Lane> lanes;
    try {
      for (std::size_t i = 0; i < std::min(resources.threads, resources.most_inputs); ++i) {
        std::unique_ptr<InputRun> input_run = shared.take_next();
        if (!input_run) break;
        lanes.emplace_back(shared).start(std::move(input_run));
      }
    } catch (...) {
      // The lanes that have started must not go while their nodes run.
      shared.flow.cancel();
      shared.flow.wait_for_all();
      throw;
    }
    shared.flow.wait_for_all();

    // A flow graph that stalls returns as if it had finished.
    for (const Lane& lane : lanes) {
      if (lane.busy()) throw Error("internal fault: the flow graph stalled");
    }
  });
}

}  // namespace sigmill
