// The statistics of a track, in which each base counts once.
#pragma once

#include "filters/measure/summary.h"
#include "pipeline/graph/spool.h"

namespace sigmill {

/// Replaces what depends on weights, if the spool holds a track. The rise and the trend stay those of its rows.
void weigh_by_bases(std::vector<ChannelSummary>& summaries, const Spool& spool, std::span<const double> percentiles);

}  // namespace sigmill
