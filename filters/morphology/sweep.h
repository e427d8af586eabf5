// The least or greatest value under any window that is made of centred runs.
#pragma once

#include "filters/volume/window.h"

namespace sigmill::volume {

struct Sweep {
  Sides sides;
  std::span<const WindowRun> runs;  ///< None for a box.
  std::int64_t left = 0;            ///< How far the window reaches back along a row.
  bool highest = false;
  bool nan_wins = false;  ///< Else only a window that holds nothing but NaN gives it.
  Border border = Border::nearest;
};

/// `in` has out.height + the window's height − 1 rows of each of the window's planes.
template <class T>
void sweep_rows(const Sweep& sweep, RowView<T> in, ImageView<T> out);

/// The most memory that it takes.
double sweep_bytes(Sides window, const Shape& input);

}  // namespace sigmill::volume
