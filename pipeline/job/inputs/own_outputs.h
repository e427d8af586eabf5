// Keeps a scan from taking what this job wrote earlier, or what its other shards are writing, for inputs.
#pragma once

#include "pipeline/job/outputs/output.h"

namespace sigmill {

/// Drops them from `inputs`, and counts them as skipped. `run_files` are the shared tables and the report, without a
/// shard's mark. In `convert in/ -o in/ --format png`, an a.png beside a.tif may just as well be an original, so it is
/// dropped only if the job `ran_before`; else it stays, and clashes.
void drop_own_outputs(InputList& inputs, const std::vector<Output>& outputs,
                      const std::vector<std::filesystem::path>& run_files, const std::function<bool()>& ran_before);

/// The same for the file that a shell has tied to standard output, as in `sigmill stats . >stats.tsv`.
void drop_standard_output(InputList& inputs);

}  // namespace sigmill
