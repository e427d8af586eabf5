// The rank filter for any depth, shape and gaps: a tile is sorted once, and all its windows pick from that one list.
// Depth matters only to the sort.
#include <algorithm>

#include "filters/core/buffer.h"
#include "filters/rank/order.h"
#include "filters/rank/ordinal.h"

namespace sigmill::rank {
namespace {

// Chosen with the median benchmarks of tests/bench/rank_bench.cpp.
constexpr std::size_t kOrdinalTileStep = 16;
constexpr std::size_t kMaxByteWindow = 161;    // Up to here, a tile gains by shrinking to coordinates of one byte.
constexpr std::size_t kMaxOrdinalTile = 1024;  // Bounds memory.
constexpr std::size_t kMinOrdinalStrip = 512;  // Small tiles are fetched several at a time.

/// The results along one side of a tile. With more, less of the sort goes on margins; with fewer, more of the list lies
/// in each window, and walks are shorter.
std::size_t ordinal_tile_side(std::size_t window_side) {
  if (window_side > kMaxByteWindow) return std::min(round_up(window_side - 1, kOrdinalTileStep), kMaxOrdinalTile);
  return std::min(round_up(2 * window_side, kOrdinalTileStep), kMaxByteSide + 1 - window_side);
}

/// The columns of a window whose rows nest, as those of a rectangle or an ellipse do.
std::vector<WindowRun> column_runs(const std::vector<WindowRun>& rows, std::size_t width) {
  std::vector<WindowRun> columns(width);
  std::size_t top = 0;
  for (std::size_t x = (width + 1) / 2; x-- > 0;) {
    while (rows[top].first > x) ++top;
    columns[x] = columns[width - 1 - x] = {top, rows.size() - 2 * top};
  }
  return columns;
}

template <class T>
class OrdinalMethod final : public TileMethod<T> {
 public:
  explicit OrdinalMethod(const RankWindow& window)
      : reach_{window.width - 1, window.height - 1},
        tile_{ordinal_tile_side(window.width), ordinal_tile_side(window.height)},
        transposed_(window.width >= window.height),
        window_{window.runs(), column_runs(window.runs(), window.width), window.area(), window.percentile,
                window.nan == NanPolicy::propagate} {
    if (transposed_) window_.rows.swap(window_.columns);
  }

  std::string_view name() const override { return "sorted tiles"; }
  bool accepts_gaps() const override { return true; }
  std::optional<TileSize> tile_size() const override {
    return TileSize{std::max(tile_.width, kMinOrdinalStrip / tile_.width * tile_.width), tile_.height};
  }

  std::size_t scratch_bytes(TileSize padded) const override {
    const TileSize part = {std::min(padded.width, tile_.width + reach_.width),
                           std::min(padded.height, tile_.height + reach_.height)};
    const std::size_t samples = part.width * part.height;
    const std::size_t picks = (part.width - reach_.width) * (part.height - reach_.height);
    return samples * sizeof(Place) +
           std::max(sort_places_bytes(samples), picks * sizeof(std::uint32_t) + pick_ordinals_bytes(part, picks));
  }

  /// What it is given may be several of its own tiles, as when it stands in for a method that takes no gaps.
  void filter(const Tile<T>& tile, ImageView<T> out) const override {
    for (std::size_t y = 0; y < out.height; y += tile_.height) {
      for (std::size_t x = 0; x < out.width; x += tile_.width) {
        const std::size_t width = std::min(tile_.width, out.width - x);
        const std::size_t height = std::min(tile_.height, out.height - y);
        filter_part({tile.samples.row(y) + x, width + reach_.width, height + reach_.height, 1, tile.samples.width},
                    {out.row(y) + x, width, height, 1, std::max(out.stride, out.width)});
      }
    }
  }

 private:
  void filter_part(ImageView<const T> samples, ImageView<T> out) const {
    const TurnedTile<T> tile = {samples, transposed_};
    Buffer<Place> places(samples.width * samples.height);
    places.shrink(sort_places(tile, places.data()));
    Buffer<std::uint32_t> ordinals(out.width * out.height);
    const ImageView<std::uint32_t> picks = {ordinals.data(), transposed_ ? out.height : out.width,
                                            transposed_ ? out.width : out.height};
    pick_ordinals(window_, places, picks);
    for (std::size_t y = 0; y < out.height; ++y) {
      T* row = out.row(y);
      for (std::size_t x = 0; x < out.width; ++x) {
        const std::uint32_t pick = transposed_ ? picks.row(x)[y] : picks.row(y)[x];
        row[x] = pick == kNoOrdinal ? std::numeric_limits<T>::quiet_NaN() : tile.at(places[pick]);
      }
    }
  }

  TileSize reach_;
  TileSize tile_;
  /// Windows move along their longer side, so that the fewest samples enter and leave. A square moves along the
  /// image's rows, as runs of equal samples do in the sorted list, so that on flat ground its pick stays near.
  bool transposed_;
  SlidingWindow window_;
};

}  // namespace

template <class T>
std::unique_ptr<TileMethod<T>> make_ordinal_method(const RankWindow& window) {
  if (window.height == 1) return nullptr;
  return std::make_unique<OrdinalMethod<T>>(window);
}

#define SIGMILL_INSTANTIATE_ORDINAL(T) \
  template std::unique_ptr<TileMethod<T>> make_ordinal_method<T>(const RankWindow&);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_ORDINAL)

}  // namespace sigmill::rank
