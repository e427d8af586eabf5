// A job that has passed every check that needs no input, in the form that the engine runs.
#pragma once

#include "pipeline/job/inputs/option_files.h"
#include "pipeline/job/outputs/output.h"
#include "pipeline/job/spec/job.h"

namespace sigmill {

struct CheckedJob {
  std::map<std::size_t, std::shared_ptr<Together>> together;  ///< By stage, for those that measure first.
  Graph graph;
  std::vector<SideFileName> side_files;  ///< By SideFile::index.
  std::vector<Output> outputs;           ///< In the order of graph.outputs.
  std::vector<std::vector<Kind>> gives;  ///< For each stage, the kinds that it may give.
};

/// Configures the stages and checks that each can take what it is given. It leaves out the outputs. Throws UsageError.
CheckedJob check_stages(const Job& job);

/// The same, and the outputs too.
CheckedJob check_job(const Job& job);

}  // namespace sigmill
