// What a way of rank filtering must do: turn one padded tile of one channel into its results. Borders, channels,
// tiling, threads and the choice between methods belong to RankFilter.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "filters/core/rows.h"
#include "filters/rank/rank_window.h"

namespace sigmill::rank {

struct TileSize {
  std::size_t width;
  std::size_t height;
};

/// One channel, with the window's reach added on every side: result (x, y) has its window's corner at sample (x, y).
/// Its rows adjoin.
template <class T>
struct Tile {
  ImageView<const T> samples;
  std::size_t absent = 0;  ///< Leading columns that lie before a trailing signal's start, which no window counts.
};

/// It is made for one window, is immutable, and may be shared between threads.
template <class T>
class TileMethod {
 public:
  virtual ~TileMethod() = default;

  virtual std::string_view name() const = 0;

  /// Whether it takes tiles that hold NaN or absent columns. One that does gives NaN where a window has no value, or
  /// has a NaN that must propagate. One that does not never sees such a tile.
  virtual bool accepts_gaps() const = 0;

  /// The results in a tile of an image, if it matters to the method.
  virtual std::optional<TileSize> tile_size() const { return std::nullopt; }

  /// The memory that filter() allocates for a padded tile of this size.
  virtual std::size_t scratch_bytes(TileSize padded) const = 0;

  virtual void filter(const Tile<T>& tile, ImageView<T> out) const = 0;

  /// A method so fast that copying tiles would show may also work straight from an image's rows.
  virtual bool reads_rows(std::size_t /*channels*/) const { return false; }

  /// As RankFilter::filter_image(), if reads_rows(). At a NaN it returns false, and leaves `out` unfinished.
  virtual bool filter_rows(RowView<T> /*in*/, Border /*border*/, ImageView<T> /*out*/) const { return false; }
};

/// Selects in each window: any window, any tile, O(area) a sample.
template <class T>
std::unique_ptr<TileMethod<T>> make_selection_method(const RankWindow& window);

/// Sorting networks that neighbouring windows share. Null if the window is too large for that to pay.
template <class T>
std::unique_ptr<TileMethod<T>> make_network_method(const RankWindow& window);

/// Column histograms: O(1) a sample. Null unless the window is a rectangle of several rows.
std::unique_ptr<TileMethod<std::uint8_t>> make_histogram_method(const RankWindow& window);

/// Sorts each tile once: any window, any tile, about O(side) a sample. Null for a window of one row.
template <class T>
std::unique_ptr<TileMethod<T>> make_ordinal_method(const RankWindow& window);

/// Selects by counting, a window in each lane: O(area²) a sample. Null if the window is too large for that to pay.
template <class T>
std::unique_ptr<TileMethod<T>> make_counting_method(const RankWindow& window);

/// For percentile 0 or 100 of a rectangle, running extremes, which leave to `other` the rows that hold a NaN. Else
/// `other` itself.
template <class T>
std::unique_ptr<TileMethod<T>> prefer_extremes(const RankWindow& window, std::unique_ptr<TileMethod<T>> other);

}  // namespace sigmill::rank
