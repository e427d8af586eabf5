// What tells, in a journal, one job from another and one list of inputs from another.
#pragma once

#include "pipeline/job/journal/journal_lines.h"
#include "pipeline/job/run/batch.h"

namespace sigmill {

/// The first line of this run's journal. The job's checksum covers all that decides the bytes of an output: the stages,
/// the options that were given, the content of kernel and pattern files, and what --together has measured.
StartLine describe_start(const Batch& batch);

}  // namespace sigmill
