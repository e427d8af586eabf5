// The median filter of images, and its like for any percentile. Results are input values, untouched, and are the same
// bytes on every method, SIMD level and executor. T is uint8_t, uint16_t, float or double.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "filters/core/rows.h"
#include "filters/rank/rank_window.h"
#include "filters/rank/tile_method.h"

namespace sigmill {

enum class RankMethod {
  automatic,
  select,  ///< A selection in each window, and nothing else.
};

/// Throws Error for an empty window, or a percentile outside 0 to 100.
void check_window(const RankWindow& window);

/// The same, and for a trailing one or one past the limit of a side.
void check_image_window(const RankWindow& window);

/// An immutable plan that threads can share. It picks a method, cuts the data into padded tiles of one channel and
/// hands them over. Making one allocates nothing large.
template <class T>
class RankFilter {
 public:
  /// Throws Error for an empty window, one past the limits, or a percentile outside 0 to 100.
  explicit RankFilter(const RankWindow& window, RankMethod method = RankMethod::automatic);

  const RankWindow& window() const { return window_; }
  std::string_view method_name() const { return method_->name(); }

  /// An image is filtered fastest in blocks of a multiple of this many rows.
  std::size_t block_rows() const { return method_->tile_size().value_or(rank::TileSize{1, 1}).height; }

  /// The most memory that a call with this many results allocates, on any executor.
  std::size_t scratch_bytes(std::size_t width, std::size_t height) const;

  /// `in` has window().above() and below() rows more than `out`; `border` supplies what lies left and right.
  void filter_image(RowView<T> in, Border border, ImageView<T> out, const Executor& executor = {}) const;

 private:
  struct Source;
  struct Tiling;

  Tiling tiling(std::size_t width, std::size_t height) const;
  void filter_bands(const Source& source, ImageView<T> out, const Executor& executor) const;
  void filter_tiles(const Source& source, ImageView<T> out, const Executor& executor) const;
  void filter_tile(const rank::Tile<T>& tile, ImageView<T> out) const;

  RankWindow window_;
  std::size_t area_ = 0;
  std::shared_ptr<const rank::TileMethod<T>> method_;
  std::shared_ptr<const rank::TileMethod<T>> gap_method_;  ///< For the tiles that method_ does not accept.
};

}  // namespace sigmill
