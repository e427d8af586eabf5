// Grey-scale erosion, dilation, opening and closing by a flat box or ball, of images and volumes. A signal is a single
// row. Results are input values, untouched, in the order of filters/rank.
#pragma once

#include <sigmill/filters/morphology.h>

#include "filters/volume/window.h"

namespace sigmill::volume {

struct Morphing {
  Morphology operation = Morphology::erode;
  Window window;
  Border border = Border::nearest;
  NanPolicy nan = NanPolicy::omit;
};

/// Throws Error for a window past the limits. One of a single row may be as long as kMaxRankLength.
SlabFilter morphology_filter(const Shape& input, const Morphing& morphing);

}  // namespace sigmill::volume
