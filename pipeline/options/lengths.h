// Sizes that are lengths in space, as in 0.5um.
#pragma once

#include <optional>

#include "pipeline/options/options.h"

namespace sigmill {

/// Of a unit of length, in lower case; nothing for another unit.
std::optional<double> micrometres_in(std::string_view unit);

/// How many of the axis's steps a length covers. Throws Error, starting with `asker`, if they are no length.
double steps_in(double micrometres, AxisName name, const Axis& axis, std::string_view asker);

/// At least 1.
std::int64_t nearest_odd(double steps);

/// For a size of three parts: whether the last is a window of one plane, or an extent of 0.
bool leaves_planes_alone(const Option& option, const Size& size);

}  // namespace sigmill
