// Cuts a result into tiles, and copies what each one's windows cover, borders included. Kernels then meet no edge, and
// a sample's neighbours lie at fixed offsets.
#pragma once

#include <span>

#include "filters/arrays/dense.h"

namespace sigmill::nd {

/// An array's axes, with neighbours merged where windows span neither.
struct Geometry {
  struct Axis : Reach {
    std::size_t in = 1;
    std::size_t out = 1;

    bool is_plain() const { return size == 1 && before == 0 && in == out; }
  };

  /// Throws Error if the ranks differ, or if a window or the input is empty and the result is not.
  Geometry(const Dense& in, const Dense& out, const Windows& windows);

  /// The samples in a window.
  std::size_t area() const;

  std::vector<Axis> axes;    ///< At least one.
  std::size_t channels = 1;  ///< A short, plain last axis is taken out, and is part of each element of the one before.
  double constant;
};

struct Tile {
  Sizes start;
  Sizes size;
  Sizes steps;         ///< From one sample of the padded copy to the next along each axis.
  std::size_t values;  ///< In that copy.
};

/// Converts `count` elements.
template <class T>
using Loader = void (*)(const void* from, std::size_t count, T* to);

class Tiling {
 public:
  /// A padded tile has at most `most_values`, unless it would then be mostly margins.
  Tiling(const Geometry& geometry, std::size_t most_values);

  std::size_t most_values() const { return most_values_; }

  /// Whether no tile's windows reach into another, so that the result may replace the input.
  bool works_in_place() const;

  void for_each(const std::function<void(const Tile&)>& body) const;

  /// T is uint8_t, uint16_t, int32_t, float or double.
  template <class T>
  void load(const Tile& tile, const Dense& in, Loader<T> loader, T* padded) const;

  /// Calls `body(first in the padded copy, first in the result)` for each index of the first `axes` axes.
  void for_each_index(const Tile& tile, std::size_t axes,
                      const std::function<void(std::size_t, std::size_t)>& body) const;

  /// The same for each row of results, which has row_values().
  void for_each_row(const Tile& tile, const std::function<void(std::size_t, std::size_t)>& body) const {
    for_each_index(tile, tile.size.size() - 1, body);
  }
  std::size_t row_values(const Tile& tile) const { return tile.size.back() * geometry_.channels; }

  /// Where a window's samples lie from its first, in C order.
  Sizes offsets(const Tile& tile) const;

 private:
  Tile tile_at(const Sizes& start) const;

  const Geometry& geometry_;
  Sizes sides_;
  Sizes in_steps_;
  Sizes out_steps_;
  std::size_t most_values_ = 0;
};

}  // namespace sigmill::nd
