// The Executor that readers, steps and writers get for their own parallel loops.
#pragma once

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>

#include "io/data/chunk.h"
#include "io/heap/heap.h"

namespace sigmill {

/// Each loop runs on at most `threads` of the arena's, and allocates on `account`.
inline Executor nested_loops(std::size_t threads, HeapAccount& account) {
  if (threads == 1) return {};
  return Executor([threads, &account](std::size_t count, const Executor::Body& body) {
    std::atomic<std::size_t> next = 0;
    const auto take_turns = [&](std::size_t /*thread*/) {
      const HeapScope scope(&account);
      try {
        for (std::size_t index = 0; (index = next++) < count;) body(index);
      } catch (...) {
        next = count;
        throw;
      }
    };
    // Without isolation, a thread that waits here would enter other nodes' bodies on top of this one.
    tbb::this_task_arena::isolate(
        [&] { tbb::parallel_for(std::size_t{0}, std::min(threads, count), take_turns, tbb::simple_partitioner()); });
  });
}

}  // namespace sigmill
