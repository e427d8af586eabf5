// The steps of the motif stage: a Map scores blocks, and a Fold has their hits spelled out in slices, or counts them.
#pragma once

#include "filters/match/motif/motif_scanner.h"
#include "pipeline/graph/plan.h"

namespace sigmill {

/// `offset` is added to positions.
Plan plan_motif_hits(const std::shared_ptr<const match::MotifScanner>& scanner, std::int64_t offset);

/// A row for every matrix, with the number of its hits.
Plan plan_motif_counts(const std::shared_ptr<const match::MotifScanner>& scanner);

}  // namespace sigmill
