// What the axes of a .npy stand for: as --axes names them, or else as their number and --as suggest.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/data/stream.h"
#include "io/npy/preamble.h"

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

Layout npy_layout(const NpyPreamble& preamble, const NpyExtents& extents, const ReadOptions& options);

/// The shape of a result, without the axes that it does not show.
struct NpyShape {
  PageAxes pages;
  std::optional<std::uint64_t> rows, width, channels;

  std::vector<std::uint64_t> sizes() const;
};

/// Only an array that came from a .npy, and so has `letters` (Header::npy_axes), keeps axes of size 1.
NpyShape npy_shape(const Layout& layout, std::string_view letters, std::uint64_t pages, std::uint64_t rows);

}  // namespace sigmill
