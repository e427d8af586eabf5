// `spectrum --bands`: sums a power density into octaves or their fractions, with the base-ten centres of IEC 61260-1.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

/// Segments of about a second, which resolve the lowest bands that are heard.
std::int64_t size_for_octave_bands(const Layout& input);

/// Makes a table of bands of the plan's result, which is a density along Hz from 0.
void add_octave_bands(Plan& plan, const Settings& settings, const Layout& input);

}  // namespace sigmill
