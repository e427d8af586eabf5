// Picks a way to rank, and cuts a piece into tiles for it. A tile that holds a NaN is sorted.
#include "filters/volume/median.h"

#include "filters/volume/median_tiles.h"

namespace sigmill::volume {
namespace {

/// Of a network's tile. What it keeps for each column then stays in the cache.
constexpr std::size_t kNetworkTileBytes = 1024;

/// Networks pay up to so many samples in a window. Narrow samples share a vector among more windows.
constexpr std::size_t most_network_samples(std::size_t sample_bytes) {
  return sample_bytes == 1 ? 2200 : sample_bytes == 2 ? 1400 : sample_bytes == 4 ? 750 : 350;
}

class Ranker {
 public:
  Ranker(const Ranking& ranking, SampleType type)
      : ranking_(ranking), has_network_(ranking.window.samples() <= most_network_samples(size_of(type))) {
    const auto [sides, shape] = ranking.window;
    is_cube_ = shape == WindowShape::square && ranking.percentile == 50 &&
               (sides == Sides{3, 3, 3} || sides == Sides{5, 5, 5});
  }

  bool has_network() const { return has_network_; }

  template <class T>
  void filter(const Slab& in, const Piece& out, std::int64_t z, const Executor& executor) const {
    const auto width = static_cast<std::int64_t>(out.width);
    const std::int64_t step = has_network_
                                  ? static_cast<std::int64_t>(divide_up(kNetworkTileBytes, sizeof(T) * out.channels))
                                  : sorted_tile_for(sides()).width;
    executor.for_each(divide_up(width, step), [&](std::size_t index) {
      const std::int64_t left = static_cast<std::int64_t>(index) * step;
      const Interval columns{left, std::min(left + step, width)};
      if (has_network_ &&
          with_tile<T>(in, out, z, out.rows, columns, [&](const auto& tile) { return try_networks(tile); }))
        return;
      sort_tiles<T>(in, out, z, columns);
    });
  }

 private:
  Sides sides() const { return ranking_.window.sides; }

  template <class T, class Body>
  auto with_tile(const Slab& in, const Piece& out, std::int64_t z, Interval rows, Interval columns, Body body) const {
    const Sides before = sides().halves();
    const std::vector<const T*> pointers = in.rows_of<T>(Interval{z, z + 1}.windows(sides().depth, before.depth),
                                                         rows.windows(sides().height, before.height));
    return body(
        RankTile<T>{{pointers, out.width, out.channels},
                    in.border(),
                    columns.windows(sides().width, before.width),
                    {out.row<T>(z, rows.begin) + columns.begin * out.channels, static_cast<std::size_t>(columns.size()),
                     static_cast<std::size_t>(rows.size()), out.channels, out.stride}});
  }

  template <class T>
  bool try_networks(const RankTile<T>& tile) const {
    if (is_cube_ && median_of_cube(tile, sides().width)) return true;
    return network_.get([&] { return WindowNetwork(ranking_); }).filter(tile);
  }

  template <class T>
  void sort_tiles(const Slab& in, const Piece& out, std::int64_t z, Interval columns) const {
    const Sides step = sorted_tile_for(sides());
    for (std::int64_t y = out.rows.begin; y < out.rows.end; y += step.height) {
      for (std::int64_t x = columns.begin; x < columns.end; x += step.width) {
        with_tile<T>(in, out, z, {y, std::min(y + step.height, out.rows.end)},
                     {x, std::min(x + step.width, columns.end)}, [&](const RankTile<T>& tile) {
                       if (!has_network_ || !try_networks(tile)) rank_by_sorting(tile, ranking_);
                     });
      }
    }
  }

  Ranking ranking_;
  bool has_network_;
  bool is_cube_ = false;
  Lazy<WindowNetwork> network_;
};

}  // namespace

SlabFilter median_filter(const Shape& input, const Ranking& ranking) {
  constexpr double kNetworkBytes = 4 << 20;
  check_sides(ranking.window, kMostMedianRows);
  if (!(ranking.percentile >= 0 && ranking.percentile <= 100)) throw Error("a percentile must be from 0 to 100");
  const Sides window = ranking.window.sides;
  const auto ranker = std::make_shared<const Ranker>(ranking, input.type);
  SlabFilter filter{window, window.halves(), ranking.border, input};
  filter.piece_rows = rows_in_piece(input, window.height, ranker->has_network() ? 16 : 3);
  filter.table_bytes = kNetworkBytes;
  filter.piece_bytes =
      sorted_tile_bytes(window, input.channels) + Sides{kNetworkTileBytes, window.height + 32, window.depth}.volume();
  filter.method = std::string(ranker->has_network() ? "sorting network, " : "sorted tiles, ") +
                  std::to_string(ranking.window.samples()) + " values a window";
  filter.apply = [ranker, nan = ranking.nan](const Slab& in, const Piece& out, const Executor& executor) {
    for (std::int64_t z = out.planes.begin; z < out.planes.end; ++z)
      visit_real(in.shape().type, [&]<class T>() { ranker->filter<T>(in, out, z, executor); });
    if (nan == NanPolicy::omit) restore_nans(in, out);
  };
  return filter;
}

}  // namespace sigmill::volume
