// A job that is ready for calls on arrays: its stages configured, and the plans of recent shapes kept.
#pragma once

#include <deque>

#include "pipeline/api/call.h"
#include "pipeline/graph/demand.h"

namespace sigmill {

/// What is left of a job whose result goes to its caller: the stages that the last one needs, and no option for files.
Job without_files(const Job& job);

class Configured {
 public:
  /// Throws UsageError.
  explicit Configured(const Job& whole);

  Call::Setup setup() const { return {job, checked, reading, writing}; }

  /// Whether later calls may use it. They may not if it has read a file, which may change, or measures its input.
  bool is_reusable() const;

  /// For a job without second inputs from outside. `stage` is left at the one that refused, if any did.
  Plans plans_for(const Header& header, std::size_t& stage) const;

  /// The job's graph, whose stages use these plans where they fit.
  Graph graph_with(const Plans& plans) const;

  const Job job;
  const CheckedJob checked;
  const ReadOptions reading;
  const WriteOptions writing;
  const Resources resources;

 private:
  mutable std::mutex mutex_;
  mutable std::deque<Plans> recent_;
};

}  // namespace sigmill
