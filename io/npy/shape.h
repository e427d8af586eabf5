// What the axes of a .npy stand for: as --axes names them, or else as their number and --as suggest.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/data/stream.h"

namespace sigmill {

/// An array's shape with the axes that it lacks put in, as 1.
struct NpyExtents {
  std::string letters;  ///< As Header::npy_axes.
  Kind kind = Kind::signal;
  PageAxes page_axes;
  std::uint64_t pages = 1, rows = 1, width = 1, channels = 1;
};

/// Throws Error if the options do not fit the shape, or if that passes a limit.
NpyExtents npy_extents(const std::vector<std::uint64_t>& shape, const ReadOptions& options);

}  // namespace sigmill
