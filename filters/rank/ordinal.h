// The two halves of the rank filter by ordinals: sorting a tile, and following a window's pick through the sorted list.
// A sample's ordinal is its index in that list.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "filters/rank/tile_method.h"

namespace sigmill::rank {

/// Where a sample lies in its tile: its row in the high half, and its column in the low.
using Place = std::uint32_t;
inline constexpr int kPlaceBits = 16;
constexpr std::size_t row_of(Place place) { return place >> kPlaceBits; }
constexpr std::size_t column_of(Place place) { return place & ((1U << kPlaceBits) - 1); }

/// A tile, seen as it lies or with rows and columns exchanged.
template <class T>
struct TurnedTile {
  ImageView<const T> samples;
  bool transposed;

  T at(Place place) const {
    return transposed ? samples.row(column_of(place))[row_of(place)] : samples.row(row_of(place))[column_of(place)];
  }
};

/// Writes the places of the samples that are not NaN to `places`, in the order of order.h, and counts them.
template <class T>
std::size_t sort_places(const TurnedTile<T>& tile, Place* places);

/// The most that sort_places() allocates.
std::size_t sort_places_bytes(std::size_t samples);

/// A convex window, by rows and by columns.
struct SlidingWindow {
  std::vector<WindowRun> rows;
  std::vector<WindowRun> columns;
  std::size_t area;
  double percentile;
  bool propagates_nan;
};

/// A padded tile with no longer side has coordinates of one byte, which are tested twice as fast.
inline constexpr std::size_t kMaxByteSide = 256;

/// The pick of a window that has no value, or has a NaN that must propagate.
inline constexpr std::uint32_t kNoOrdinal = ~std::uint32_t{0};

/// Gives the ordinal that each window picks. `places` is sorted, and covers `picks` with the window's reach added.
void pick_ordinals(const SlidingWindow& window, std::span<const Place> places, ImageView<std::uint32_t> picks);

/// The most that pick_ordinals() allocates.
std::size_t pick_ordinals_bytes(TileSize padded, std::size_t picks);

}  // namespace sigmill::rank
