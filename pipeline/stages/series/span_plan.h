// The plan of a stage whose --size is a span of time or of bases.
#pragma once

#include "filters/spans/spans.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

/// Whether --size is one on this input.
bool is_span(const Settings& settings, const Layout& input);

/// Filters one channel, and returns what it has replaced.
using SpanFilter = std::function<SpikeCount(const SpanWindows&, std::span<const double> values, std::span<double> out)>;

/// Its Map's result is what `finish` makes of the rows and their count; or, without that, the rows.
Plan plan_span(const Settings& settings, const Layout& input, bool trailing, const SpanFilter& filter,
               const std::function<Chunk(Array, SpikeCount)>& finish = nullptr);

Plan plan_span_mean(const Settings& settings, const Layout& input);
Plan plan_span_percentile(const Settings& settings, const Layout& input);

}  // namespace sigmill
