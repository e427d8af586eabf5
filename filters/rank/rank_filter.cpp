#include "filters/rank/rank_filter.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <string>

#include "filters/rank/order.h"

namespace sigmill {
namespace {

// Results in a tile. With a small window, its samples and keys stay in the first two levels of cache.
constexpr rank::TileSize kImageTile = {256, 32};
constexpr rank::TileSize kRowTile = {2048, 1};
constexpr std::size_t kBandRows = 64;  // For a method that reads whole rows.

// Tiles run side by side only as far as their work pays for a thread and their memory stays modest.
constexpr double kVisitsPerWorker = 1 << 21;
constexpr std::size_t kSharedScratchBytes = std::size_t{256} << 20;
constexpr std::size_t kMaxTileWorkers = 32;

/// The fastest method for a window.
template <class T>
std::unique_ptr<rank::TileMethod<T>> fastest_method(const RankWindow& window) {
  if (auto networks = rank::make_network_method<T>(window)) return networks;
  if constexpr (sizeof(T) == 1) {
    if (auto histograms = rank::make_histogram_method(window)) return histograms;
  }
  if (auto ordinals = rank::make_ordinal_method<T>(window)) return ordinals;
  if (auto counting = rank::make_counting_method<T>(window)) return counting;
  return rank::make_selection_method<T>(window);
}

template <class T>
bool holds_nan(ImageView<const T> samples) {
  int found = 0;  // Not bool, and no early exit, so that the loop vectorises.
  if constexpr (std::is_floating_point_v<T>) {
    for (const T sample : std::span(samples.data, samples.width * samples.height)) found |= std::isnan(sample);
  }
  return found != 0;
}

/// Copies between a plane and one channel of interleaved samples.
template <class T>
void copy_strided(const T* from, std::size_t from_step, T* to, std::size_t to_step, std::size_t count) {
  if (from_step == 1 && to_step == 1) {
    std::copy_n(from, count, to);
    return;
  }
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; ++i) to[i * to_step] = from[i * from_step];
}

}  // namespace

void check_window(const RankWindow& window) {
  if (window.width == 0 || window.height == 0) throw Error("a median window needs a size of at least 1");
  if (!(window.percentile >= 0 && window.percentile <= 100)) throw Error("a percentile must be from 0 to 100");
}

void check_image_window(const RankWindow& window) {
  check_window(window);
  if (window.width > kMaxRankSide || window.height > kMaxRankSide) {
    throw Error("a median window of " + std::to_string(window.width) + "x" + std::to_string(window.height) +
                " is past the limit of " + std::to_string(kMaxRankSide) + " pixels a side; use a smaller size");
  }
  if (window.trailing) throw Error("a trailing window is for signals, and this is an image; use --align center");
}

/// The input of one call.
template <class T>
struct RankFilter<T>::Source {
  RowView<T> in;
  std::int64_t first_column;  ///< Where the window of the first result starts.
  Border border;

  /// Fills `tile` with one channel, for the results from (x, y) on.
  void read(std::size_t x, std::size_t y, std::size_t channel, ImageView<T> tile) const {
    const auto width = static_cast<std::int64_t>(in.width);
    const std::int64_t begin = first_column + static_cast<std::int64_t>(x);
    const std::int64_t end = begin + static_cast<std::int64_t>(tile.width);
    const std::int64_t inside_begin = std::max<std::int64_t>(begin, 0);
    const std::int64_t inside_end = std::min(end, width);
    for (std::size_t row = 0; row < tile.height; ++row) {
      const T* from = in.rows[y + row] + channel;
      T* to = tile.row(row);
      const auto pad = [&](std::int64_t column) {
        const auto source = border_index(column, width, border);
        to[column - begin] = source ? from[*source * in.channels] : T{};
      };
      for (std::int64_t column = begin; column < inside_begin; ++column) pad(column);
      copy_strided(from + inside_begin * in.channels, in.channels, to + (inside_begin - begin), 1,
                   inside_end - inside_begin);
      for (std::int64_t column = inside_end; column < end; ++column) pad(column);
    }
  }
};

template <class T>
struct RankFilter<T>::Tiling {
  rank::TileSize results;
  rank::TileSize padded;
  std::size_t across;
  std::size_t count;
  std::size_t worker_bytes;
  std::size_t workers;
};

template <class T>
RankFilter<T>::RankFilter(const RankWindow& window, RankMethod method) : window_(window) {
  check_image_window(window);
  area_ = window.area();
  method_ = method == RankMethod::select ? rank::make_selection_method<T>(window)
                                         : rank::prefer_extremes(window, fastest_method<T>(window));
  gap_method_ = method_;
  if (std::is_floating_point_v<T> && !method_->accepts_gaps()) gap_method_ = rank::make_ordinal_method<T>(window);
  if (!gap_method_ || (window.height == 1 && !gap_method_->accepts_gaps())) {
    gap_method_ = rank::make_selection_method<T>(window);
  }
}

template <class T>
auto RankFilter<T>::tiling(std::size_t width, std::size_t height) const -> Tiling {
  const rank::TileSize largest =
      height == 1 && window_.height == 1 ? kRowTile : method_->tile_size().value_or(kImageTile);
  Tiling tiles{};
  tiles.results = {std::clamp<std::size_t>(width, 1, largest.width),
                   std::clamp<std::size_t>(height, 1, largest.height)};
  tiles.padded = {tiles.results.width + window_.width - 1, tiles.results.height + window_.height - 1};
  tiles.across = divide_up(width, tiles.results.width);
  tiles.count = tiles.across * divide_up(height, tiles.results.height);
  tiles.worker_bytes =
      (tiles.padded.width * tiles.padded.height + tiles.results.width * tiles.results.height) * sizeof(T) +
      std::max(method_->scratch_bytes(tiles.padded), gap_method_->scratch_bytes(tiles.padded));
  const double visits = static_cast<double>(width * height) * static_cast<double>(area_);
  const auto paid = static_cast<std::size_t>(std::min<double>(visits / kVisitsPerWorker, kMaxTileWorkers));
  tiles.workers = std::max<std::size_t>(1, std::min({tiles.count, paid, kSharedScratchBytes / tiles.worker_bytes}));
  return tiles;
}

template <class T>
std::size_t RankFilter<T>::scratch_bytes(std::size_t width, std::size_t height) const {
  const Tiling tiles = tiling(width, height);
  return tiles.workers * tiles.worker_bytes;
}

template <class T>
void RankFilter<T>::filter_image(RowView<T> in, Border border, ImageView<T> out, const Executor& executor) const {
  if (in.width != out.width || in.channels != out.channels || in.rows.size() != out.height + window_.height - 1) {
    throw Error("a rank filter's input must have the shape of its output, and the window's rows above and below");
  }
  const Source source = {in, -static_cast<std::int64_t>(window_.left()), border};
  if (method_->reads_rows(in.channels)) {
    filter_bands(source, out, executor);
  } else {
    filter_tiles(source, out, executor);
  }
}

/// Only a band that holds a NaN is cut into tiles.
template <class T>
void RankFilter<T>::filter_bands(const Source& source, ImageView<T> out, const Executor& executor) const {
  // Extremes work in blocks of the window's height.
  const std::size_t band_rows =
      window_.percentile == 0 || window_.percentile == 100 ? round_up(kBandRows, window_.height) : kBandRows;
  std::atomic<std::size_t> next = 0;
  executor.for_each(tiling(out.width, out.height).workers, [&](std::size_t) {
    for (std::size_t y = band_rows * next++; y < out.height; y = band_rows * next++) {
      const ImageView<T> results = {out.row(y), out.width, std::min(band_rows, out.height - y), out.channels,
                                    out.stride};
      Source band = source;
      band.in.rows = source.in.rows.subspan(y, results.height + window_.height - 1);
      if (!method_->filter_rows(band.in, band.border, results)) filter_tiles(band, results, {});
    }
  });
}

template <class T>
void RankFilter<T>::filter_tiles(const Source& source, ImageView<T> out, const Executor& executor) const {
  const Tiling tiles = tiling(out.width, out.height);
  std::atomic<std::size_t> next = 0;
  executor.for_each(tiles.workers, [&](std::size_t) {
    Buffer<T> samples(tiles.padded.width * tiles.padded.height);
    Buffer<T> results(tiles.results.width * tiles.results.height);
    for (std::size_t index = next++; index < tiles.count; index = next++) {
      const std::size_t x = index % tiles.across * tiles.results.width;
      const std::size_t y = index / tiles.across * tiles.results.height;
      const ImageView<T> plane = {results.data(), std::min(tiles.results.width, out.width - x),
                                  std::min(tiles.results.height, out.height - y)};
      const ImageView<T> padded = {samples.data(), plane.width + window_.width - 1, plane.height + window_.height - 1};
      for (std::size_t channel = 0; channel < out.channels; ++channel) {
        source.read(x, y, channel, padded);
        filter_tile({padded}, plane);
        for (std::size_t row = 0; row < plane.height; ++row) {
          copy_strided(plane.row(row), 1, out.row(y + row) + x * out.channels + channel, out.channels, plane.width);
        }
      }
    }
  });
}

template <class T>
void RankFilter<T>::filter_tile(const rank::Tile<T>& tile, ImageView<T> out) const {
  const bool has_nan = holds_nan(tile.samples);
  (has_nan ? gap_method_ : method_)->filter(tile, out);
  if (!has_nan || window_.nan != NanPolicy::omit) return;
  for (std::size_t y = 0; y < out.height; ++y) {
    const T* own = tile.samples.row(y + window_.above()) + window_.left();
    for (std::size_t x = 0; x < out.width; ++x) {
      if (std::isnan(own[x])) out.row(y)[x] = own[x];
    }
  }
}

#define SIGMILL_INSTANTIATE_FILTER(T) template class RankFilter<T>;
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_FILTER)

}  // namespace sigmill
