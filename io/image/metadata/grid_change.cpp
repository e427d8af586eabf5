#include "io/image/metadata/grid_change.h"

#include <cmath>

namespace sigmill {
namespace {

/// A whole or half pixel comes back from metres or degrees with an error of rounding.
double snapped_to_half(double pixels) {
  constexpr double kSlack = 1e-6;
  const double half = std::round(2 * pixels) / 2;
  return std::abs(pixels - half) < kSlack ? half : pixels;
}

AxisChange axis_change(const Axis& stored, const Axis& axis) {
  if (axis.unit != stored.unit) return {};
  return {snapped_to_half((axis.origin - stored.origin) / stored.step()), axis.step() / stored.step()};
}

}  // namespace

GridChange grid_change(const StoredGrid& stored, const Layout& layout) {
  // An inverse transform gives plain indices, on the pixels that the forward one took.
  if (layout.reciprocal || (layout.axis == Axis() && layout.across == Axis() && stored.y.step() < 0)) return {};
  return {axis_change(stored.x, layout.across), axis_change(stored.y, layout.axis)};
}

}  // namespace sigmill
