// The shift that lays one signal on another: the peak of their cross-correlation, to a hundredth of a sample.
#pragma once

#include "pipeline/stages/sound/spooled.h"

namespace sigmill {

struct SignalShift {
  double samples = 0;  ///< Positive if `moving` must come later. NaN if either signal is constant.
  double score = 0;    ///< The normalised correlation of the parts that then overlap.
};

/// No shift is larger than `most`.
SignalShift measure_signal_shift(const CentredSignal& moving, const CentredSignal& fixed, std::int64_t most,
                                 Emitter& out);

/// Gives the rows of `item`, later by so many samples, in the type of `output`. Between samples it follows a cubic
/// spline, or a straight line near a value that is not finite. What comes from outside is `fill`.
void give_shifted(const std::shared_ptr<const Spool>& item, double samples, const Layout& output, double fill,
                  Emitter& out);

}  // namespace sigmill
