// The window of a rank filter in three dimensions: a box, or the ball inside it.
#pragma once

#include "filters/rank/rank_window.h"
#include "filters/volume/slab.h"

namespace sigmill::volume {

struct Window {
  Sides sides;
  /// A ball has the radii of RankWindow's disk, and always its three middle lines. At size 2r + 1 it is
  /// x² + y² + z² ≤ r², as scikit-image's ball(r).
  WindowShape shape = WindowShape::square;

  /// What it covers of each row, plane after plane. Runs are centred, and those beside a ball are empty.
  std::vector<WindowRun> runs() const;

  std::size_t samples() const;
};

/// Throws Error for a window that is empty, has a side past kMaxRankSide, or whose height × depth passes `most_rows`.
void check_sides(const Window& window, std::int64_t most_rows);

}  // namespace sigmill::volume
