// The rank filter for large rectangles on 8-bit images: which windows column histograms take, and in what tiles.
#include <algorithm>

#include "filters/core/buffer.h"
#include "filters/rank/histogram.h"
#include "filters/rank/select.h"
#include "filters/rank/tile_method.h"

namespace sigmill::rank {
namespace {

// A tile pays once for its margins, so it is several windows large. The least keeps its histograms in the second level
// of cache, and the most bounds memory. Chosen with the median benchmarks of tests/bench/rank_bench.cpp.
constexpr std::size_t kWindowsPerHistogramTile = 4;
constexpr TileSize kLeastHistogramTile = {512, 128};
constexpr TileSize kMostHistogramTile = {4096, 1024};

class HistogramMethod final : public TileMethod<std::uint8_t> {
 public:
  explicit HistogramMethod(const RankWindow& window)
      : window_{window.width, window.height}, rank_(percentile_rank(window.area(), window.percentile)) {}

  std::string_view name() const override { return "column histograms"; }
  bool accepts_gaps() const override { return false; }

  std::optional<TileSize> tile_size() const override {
    const auto side = [](std::size_t window, std::size_t least, std::size_t most) {
      return std::min(round_up(kWindowsPerHistogramTile * window, least), most);
    };
    return TileSize{side(window_.width, kLeastHistogramTile.width, kMostHistogramTile.width),
                    side(window_.height, kLeastHistogramTile.height, kMostHistogramTile.height)};
  }

  std::size_t scratch_bytes(TileSize padded) const override {
    return (padded.width + 1) * kTiersPerColumn * kTierBins * sizeof(ColumnCount);
  }

  void filter(const Tile<std::uint8_t>& tile, ImageView<std::uint8_t> out) const override {
    filter_by_histograms(tile.samples, rank_, out);
  }

 private:
  TileSize window_;
  std::size_t rank_;
};

}  // namespace

std::unique_ptr<TileMethod<std::uint8_t>> make_histogram_method(const RankWindow& window) {
  if (window.height == 1 || window.area() != window.width * window.height) return nullptr;
  return std::make_unique<HistogramMethod>(window);
}

}  // namespace sigmill::rank
