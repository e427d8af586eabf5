// The count of a run's inputs by their outcome.
#pragma once

#include "io/data/text.h"
#include "pipeline/job/run/batch.h"
#include "pipeline/job/run/input_result.h"

namespace sigmill {

struct Summary {
  std::size_t total = 0;  ///< The inputs on this run's list.
  std::size_t pending = 0;
  std::size_t done = 0;
  std::size_t recalled = 0;  ///< Done by an earlier run, or by a shard.
  std::size_t failed = 0;    ///< With the folders and globs that gave nothing.
  std::size_t skipped = 0;   ///< Found by a scan, but no input for this job.
  bool many = false;         ///< Several inputs were named, or a folder or a glob.
  bool resumable = false;
  bool prints_results = false;  ///< Something goes to standard output.

  static Summary before(const Batch& batch) {
    return {.total = batch.part().size(),
            .pending = batch.part().size(),
            .failed = batch.inputs.failures.size(),
            .skipped = batch.shard && batch.shard->number > 1 ? 0 : batch.inputs.skipped,
            .many = batch.inputs.many,
            .prints_results = batch.prints_results()};
  }

  void count(const InputResult& result) {
    --pending;
    if (result.state == InputState::done) ++(result.recalled ? recalled : done);
    if (result.state == InputState::failed) ++failed;
    if (result.state == InputState::skipped) ++skipped;
  }

  /// A shard may have nothing to do, but a whole run may not.
  void expect_some_input(const Batch& batch) const {
    if (done + recalled + failed > 0 || (batch.shard && !batch.inputs.entries.empty())) return;
    fail("found no input for this job among {}; -v tells why", counted(skipped, "file"));
  }
};

}  // namespace sigmill
