// Lines, rectangles, disks and boxes go to the kernels of filters/rank and filters/volume. Any other footprint takes a
// sorting network with neighbouring windows in the lanes, or if it is large, a selection in each window.
#include "filters/arrays/ranks.h"

#include <sigmill/filters/volume.h>

#include <bit>
#include <cmath>

#include "filters/arrays/kernels.h"
#include "filters/rank/running_rank.h"
#include "filters/rank/select.h"

namespace sigmill::nd {
namespace {

constexpr std::size_t kPlaneTileValues = std::size_t{1} << 20;
constexpr std::size_t kFootprintTileBytes = std::size_t{256} << 10;
constexpr std::size_t kFewestRowValues = 4096;  // Fewer are done before a method for lines or planes is planned.

/// Batcher's merge exchange (Knuth 5.2.2M), without the steps that the place `rank` does not depend on.
std::vector<Comparator> network_for(std::size_t count, std::size_t rank) {
  std::vector<Comparator> sorting;
  const std::size_t top = std::bit_ceil(count) / 2;
  for (std::size_t p = top; p > 0; p /= 2) {
    for (std::size_t q = top, r = 0, distance = p; distance > 0; distance = q - p, q /= 2, r = p) {
      for (std::size_t i = 0; i + distance < count; ++i) {
        if ((i & p) == r) sorting.emplace_back(i, i + distance);
      }
    }
  }
  std::vector<Comparator> needed;
  std::vector<bool> matters(count);
  matters[rank] = true;
  for (; !sorting.empty(); sorting.pop_back()) {
    const auto [low, high] = sorting.back();
    if (!matters[low] && !matters[high]) continue;
    matters[low] = matters[high] = true;
    needed.push_back(sorting.back());
  }
  std::ranges::reverse(needed);
  return needed;
}

template <class T>
class RankJob {
 public:
  RankJob(const Geometry& geometry, const Dense& in, std::span<const std::uint8_t> footprint, std::size_t rank, T* out)
      : geometry_(geometry), in_(in), footprint_(footprint), rank_(rank), out_(out) {
    count_ = footprint.empty() ? geometry.area() : footprint.size() - std::ranges::count(footprint, 0);
    if (rank >= count_) throw Error("the footprint has no sample of that rank");
  }

  void run() const {
    constexpr std::size_t kSmallArea = 32;
    std::size_t results = geometry_.channels;
    for (const Geometry::Axis& axis : geometry_.axes) results *= axis.out;
    const std::optional<RankWindow> window = plane_window();
    if (!window && is_box() && results >= kFewestRowValues) return by_volumes();
    if (!window || (results < kFewestRowValues && count_ <= kSmallArea)) return by_footprint();
    const bool is_line = window->height == 1 && window->shape == WindowShape::square;
    if (is_line && (!is_extreme() || window->width > kMaxRankSide)) return by_lines(*window);
    std::max(window->width, window->height) <= kMaxRankSide ? by_planes(*window) : by_footprint();
  }

 private:
  bool is_extreme() const { return rank_ == 0 || rank_ + 1 == count_; }

  double percentile() const {
    if (is_extreme()) return rank_ == 0 ? 0 : 100;
    return rank_ == count_ / 2 ? 50 : (static_cast<double>(rank_) + 0.5) * 100 / static_cast<double>(count_);
  }

  bool is_box() const {
    constexpr std::size_t kLongestSide = 181;  // median_volume limits a window's height × depth.
    return geometry_.axes.size() == 3 && count_ == geometry_.area() && !is_extreme() &&
           std::ranges::max(geometry_.axes, {}, &Reach::size).size <= kLongestSide;
  }

  /// Nothing unless the footprint is a rectangle or a disk on the last two axes.
  std::optional<RankWindow> plane_window() const {
    const std::size_t axes = geometry_.axes.size();
    RankWindow window{geometry_.axes.back().size, axes > 1 ? geometry_.axes[axes - 2].size : 1};
    if (window.width * window.height != geometry_.area()) return std::nullopt;
    window.nan = NanPolicy::propagate;
    window.percentile = percentile();
    if (count_ == geometry_.area()) return window;
    window.shape = WindowShape::disk;
    const std::uint8_t* row = footprint_.data();
    for (const WindowRun run : window.runs()) {
      if (std::count(row + run.first, row + run.first + run.length, 0) > 0) return std::nullopt;
      row += window.width;
    }
    // A small disk's minimum is quicker sample by sample.
    constexpr std::size_t kManySamples = 2000 / sizeof(T);
    return window.area() == count_ && (!is_extreme() || count_ > kManySamples) ? std::optional(window) : std::nullopt;
  }

  template <class Body>
  void for_each_tile(std::size_t most_values, const Body& body) const {
    const Tiling tiling(geometry_, most_values);
    Buffer<T> padded(tiling.most_values() + kBlock);
    tiling.for_each([&](const Tile& tile) {
      tiling.load<T>(tile, in_, copy_elements<T>, padded.data());
      std::fill_n(&padded[tile.values], kBlock, T{0});
      body(tiling, tile, padded.data());
    });
  }

  void by_lines(const RankWindow& window) const {
    const RunningRank<T> running(window);
    for_each_tile(kPlaneTileValues, [&](const Tiling& tiling, const Tile& tile, const T* padded) {
      const std::size_t count = tiling.row_values(tile);
      tiling.for_each_row(tile, [&](std::size_t from, std::size_t to) {
        running.filter({padded + from, count + (window.width - 1) * geometry_.channels}, geometry_.channels, 0,
                       {out_ + to, count});
      });
    });
  }

  /// RankFilter pads the sides itself, and the columns for which it did are dropped.
  void by_planes(const RankWindow& window) const {
    const RankFilter<T> filter(window);
    const std::size_t outer = std::max<std::size_t>(geometry_.axes.size(), 2) - 2;
    const std::size_t channels = geometry_.channels;
    Buffer<T> wider;
    for_each_tile(kPlaneTileValues, [&](const Tiling& tiling, const Tile& tile, const T* padded) {
      const std::size_t width = tile.size.back() + window.width - 1;
      const std::size_t height = tile.size.size() > 1 ? tile.size[outer] : 1;
      if (wider.empty()) wider = Buffer<T>(width * height * channels);
      const ImageView<T> results{wider.data(), width, height, channels};
      tiling.for_each_index(tile, outer, [&](std::size_t from, std::size_t to) {
        const ImageView<const T> plane{padded + from, width, height + window.height - 1, channels};
        filter.filter_image(pad_rows(plane, 0, 0, Border::nearest).view(), Border::nearest, results);
        for (std::size_t y = 0; y < height; ++y, to += geometry_.axes.back().out * channels)
          std::copy_n(results.row(y) + window.left() * channels, tiling.row_values(tile), out_ + to);
      });
    });
  }

  /// The same on all six sides.
  void by_volumes() const {
    const std::size_t channels = geometry_.channels;
    const VolumeSize window{geometry_.axes[2].size, geometry_.axes[1].size, geometry_.axes[0].size};
    Buffer<T> larger;
    for_each_tile(8 * kPlaneTileValues, [&](const Tiling& tiling, const Tile& tile, const T* padded) {
      const VolumeSize size{tile.steps[1] / channels, tile.steps[0] / tile.steps[1], tile.values / tile.steps[0]};
      if (larger.empty()) larger = Buffer<T>(tile.values);
      median_volume<T>({padded, size, channels}, {larger.data(), size, channels}, window,
                       {.percentile = percentile(), .nan = NanPolicy::propagate});
      const T* first =
          &larger[window.depth / 2 * tile.steps[0] + window.height / 2 * tile.steps[1] + window.width / 2 * channels];
      tiling.for_each_row(tile, [&](std::size_t from, std::size_t to) {
        std::copy_n(first + from, tiling.row_values(tile), out_ + to);
      });
    });
  }

  void by_footprint() const {
    const bool by_network = !is_extreme() && count_ <= 2048 / sizeof(T);
    const std::vector<Comparator> network = by_network ? network_for(count_, rank_) : std::vector<Comparator>{};
    Buffer<T> places(by_network ? count_ * kBlock : std::max(count_, kBlock));
    for_each_tile(kFootprintTileBytes / sizeof(T), [&](const Tiling& tiling, const Tile& tile, const T* padded) {
      const Sizes offsets = marked(tiling.offsets(tile));
      const std::size_t count = tiling.row_values(tile);
      const bool has_nan =
          std::is_floating_point_v<T> && std::any_of(padded, padded + tile.values, [](T x) { return std::isnan(x); });
      tiling.for_each_row(tile, [&](std::size_t from, std::size_t to) {
        for (std::size_t i = 0; i < count && (by_network || is_extreme()); i += kBlock) {
          const std::size_t part = std::min(kBlock, count - i);
          by_network ? run_network(padded + from + i, offsets, network, places.data())
                     : extreme_of(padded + from + i, offsets, rank_ > 0, part, places.data());
          std::copy_n(&places[by_network ? rank_ * kBlock : 0], part, out_ + to + i);
        }
        for (std::size_t i = 0; i < count && !by_network && !is_extreme(); ++i) {
          std::ranges::transform(offsets, places.begin(),
                                 [&](std::size_t offset) { return padded[from + i + offset]; });
          out_[to + i] = select_rank<T>(places.span().first(count_), rank_);
        }
        if (has_nan) spread_nan(padded + from, offsets, count, out_ + to);
      });
    });
  }

  Sizes marked(Sizes offsets) const {
    for (std::size_t i = 0, kept = 0; i < footprint_.size(); ++i) {
      if (footprint_[i] != 0) offsets[kept++] = offsets[i];
    }
    offsets.resize(count_);
    return offsets;
  }

  static void spread_nan(const T* in, const Sizes& offsets, std::size_t count, T* out) {
    for (const std::size_t offset : offsets) {
      for (std::size_t i = 0; i < count; ++i) out[i] = std::isnan(in[offset + i]) ? in[offset + i] : out[i];
    }
  }

  static constexpr std::size_t kBlock = kBlockBytes / sizeof(T);

  const Geometry& geometry_;
  const Dense& in_;
  std::span<const std::uint8_t> footprint_;
  std::size_t rank_;
  std::size_t count_ = 0;
  T* out_;
};

}  // namespace

void filter_by_rank(const Dense& in, const Windows& windows, std::span<const std::uint8_t> footprint, std::size_t rank,
                    const Dense& out) {
  const Geometry geometry(in, out, windows);
  if (!footprint.empty() && footprint.size() != geometry.area())
    throw Error("the footprint must have a window's shape");
  const auto run = [&]<class T>(T* results) { RankJob<T>(geometry, in, footprint, rank, results).run(); };
  switch (in.element == out.element ? in.element : Element::boolean) {
    case Element::u8: return run(static_cast<std::uint8_t*>(out.data));
    case Element::u16: return run(static_cast<std::uint16_t*>(out.data));
    case Element::f32: return run(static_cast<float*>(out.data));
    case Element::f64: return run(static_cast<double*>(out.data));
    default: throw Error("a rank filter takes and gives one of u8, u16, f32 and f64");
  }
}

}  // namespace sigmill::nd
