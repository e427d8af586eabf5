#include "pipeline/graph/engine.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/version.h>

#include <list>

#include "pipeline/graph/lane.h"
#include "pipeline/graph/thread_team.h"

namespace sigmill {
namespace {

Executor tbb_executor(std::size_t threads) {
  if (threads == 1) return {};
  return Executor([](std::size_t count, const Executor::Body& body) {
    // Without isolation, a thread that waits here would enter other nodes' bodies on top of this one.
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, body, tbb::simple_partitioner()); });
  });
}

}  // namespace

std::size_t available_threads() { return tbb::info::default_concurrency(); }

std::string engine_library_version() { return std::string("oneTBB ") + TBB_runtime_version(); }

void with_threads(std::size_t threads, const std::function<void(const Executor&)>& work) {
  tbb::task_arena arena(static_cast<int>(threads), static_cast<unsigned>(threads));
  arena.initialize();
  const ThreadTeam team(arena, threads - 1);
  arena.execute([&] { work(tbb_executor(threads)); });
}

void run_graph(const Graph& graph, const std::function<std::unique_ptr<InputRun>()>& next, const Resources& resources) {
  with_threads(resources.threads, [&](const Executor& executor) {
    Shared shared{.graph = graph,
                  .threads = resources.threads,
                  .budget = Budget(resources.memory_bytes),
                  .executor = executor,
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
