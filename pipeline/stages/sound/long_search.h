// `find` with a template of minutes, whose one transform would take gigabytes. The input waits in a spool, its products
// with the template come from a long correlation in single precision, and running sums in double normalise them.
#pragma once

#include "filters/correlation/score.h"
#include "pipeline/stages/sound/spooled.h"

namespace sigmill {

/// From this many values on, a signal's template is long.
inline constexpr std::size_t kLongTemplateValues = std::size_t{1} << 22;

/// Gives `take` the score of every window, in order.
void score_long_template(const CentredSignal& input, const CentredSignal& wanted, std::size_t planes, Emitter& out,
                         const std::function<void(std::span<const Score>)>& take);

}  // namespace sigmill
