// The three ways to rank the windows of a tile.
#pragma once

#include "filters/rank/network.h"
#include "filters/volume/median.h"

namespace sigmill::volume {

/// Some results of one plane, and the rows that their windows cover.
template <class T>
struct RankTile {
  RowView<T> in;  ///< Whole rows, plane after plane: out.height + the window's height − 1 of each.
  Border border;
  Interval columns;  ///< That the windows cover.
  ImageView<T> out;

  void copy_row(std::size_t row, T* to) const {
    copy_padded(in.rows[row], static_cast<std::int64_t>(in.width), in.channels, border, columns, to);
  }
};

/// The median of a cube of side 3 or 5, by unrolled networks. It returns false at a NaN, and where there are none for
/// this type and SIMD level.
template <class T>
bool median_of_cube(const RankTile<T>& tile, std::int64_t side);

/// An interpreted network for any small window, which windows below each other share.
class WindowNetwork {
 public:
  explicit WindowNetwork(const Ranking& ranking);

  /// False at a NaN.
  template <class T>
  bool filter(const RankTile<T>& tile) const;

 private:
  Sides sides_;
  rank::Network network_;
};

/// Sorts the tile once, and slides a set of ranks through it: any window, and NaN, at O(height × depth) a result.
template <class T>
void rank_by_sorting(const RankTile<T>& tile, const Ranking& ranking);

/// The width and height of the results that it should be given at once, and the memory that it then takes.
Sides sorted_tile_for(Sides window);
double sorted_tile_bytes(Sides window, std::size_t channels);

}  // namespace sigmill::volume
