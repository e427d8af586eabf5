// Numbers and units as the descriptions of images spell them, whatever the locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/data/axes.h"

namespace sigmill {

/// The finite number that `text` starts with.
std::optional<double> leading_number(std::string_view text);

/// A count or an index. `absent` stands for an empty text, and -1 for what is no number from 0 to 2^31 - 1.
std::int64_t count_in(std::string_view text, std::int64_t absent);

/// With one spelling for each unit: "um" for micron and µm, and none for pixels. The unit is never "s" or "Hz", which
/// mark a signal. It has plain indices unless `step` is positive.
Axis length_axis(double step, std::string_view unit);

/// In seconds. It has plain indices unless `step` is positive and `unit` is a time.
Axis time_axis(double step, std::string_view unit);

}  // namespace sigmill
