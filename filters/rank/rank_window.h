// The window of a rank filter: which samples it covers, and which of them it picks.
#pragma once

#include <sigmill/filters/core.h>

#include <cstddef>
#include <vector>

namespace sigmill {

inline constexpr std::size_t kMaxRankSide = 8191;
inline constexpr std::size_t kMaxRankLength = std::size_t{1} << 28;  ///< Of a signal's window.

enum class WindowShape {
  square,
  /// The ellipse with radii width / 2 and height / 2, rounded down, and always its middle rows and columns. At size
  /// 2r + 1 that is x² + y² ≤ r², as scikit-image's disk(r).
  disk,
};

/// Neighbours in one row of a window.
struct WindowRun {
  std::size_t first;
  std::size_t length;
};

struct RankWindow {
  std::size_t width = 1;  ///< A signal's window lies along the width, and is 1 high.
  std::size_t height = 1;
  WindowShape shape = WindowShape::square;
  double percentile = 50;  ///< Of the values that the window has, by percentile_rank().
  NanPolicy nan = NanPolicy::omit;
  bool trailing = false;  ///< The window ends at its own sample, in place of being centred on it.

  /// How far it reaches from its own sample. An even size reaches further back than on.
  std::size_t left() const { return trailing ? width - 1 : width / 2; }
  std::size_t right() const { return width - 1 - left(); }
  std::size_t above() const { return height / 2; }
  std::size_t below() const { return height - 1 - above(); }

  /// One for each row, and none empty.
  std::vector<WindowRun> runs() const;

  /// The samples that it covers.
  std::size_t area() const;

  /// One that picks the same values from an image of that size. Where the border only repeats a single row or column, a
  /// rectangle needs it once.
  RankWindow least_for(std::size_t image_width, std::size_t image_height, Border border) const;
};

}  // namespace sigmill
