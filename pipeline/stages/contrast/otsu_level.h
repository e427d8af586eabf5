// Otsu's level of each channel of some pages, on scikit-image's histogram.
#pragma once

#include "pipeline/stages/contrast/channel_values.h"

namespace sigmill {

std::vector<double> otsu_levels(const Spools& pages, Emitter& out);

}  // namespace sigmill
