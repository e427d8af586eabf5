// What EXIF's orientation codes mean.
#pragma once

#include <algorithm>

namespace sigmill {

/// What makes stored pixels upright: first the mirrorings, then the swap of axes.
struct Turn {
  bool mirrors_x;
  bool mirrors_y;
  bool transposes;
};

inline Turn turn_of(int orientation) {
  const auto among = [&](std::initializer_list<int> codes) { return std::ranges::count(codes, orientation) != 0; };
  return {among({2, 3, 7, 8}), among({3, 4, 6, 7}), orientation >= 5};
}

}  // namespace sigmill
