#include "filters/correlation/search_design.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "filters/fft/convolver.h"

namespace sigmill {
namespace {

// Nanoseconds, from tests/bench/find_bench.cpp.
constexpr double kPointCost = 2;  // Loading a point of both tiles, and summing its windows.
constexpr double kTapCost = 0.5;
constexpr double kTemplateRowCost = 15;

constexpr std::size_t kSmallestTransform = 1024;
constexpr std::size_t kCachedTransform = std::size_t{1} << 16;
/// From this many points on, saving memory matters more than saving the last third of the time.
constexpr std::size_t kLargeTransform = std::size_t{1} << 22;
constexpr std::size_t kDirectTileSide = 128;

/// 4, 5, 6, 7, 8, 10, 12 and so on.
std::size_t next_transform(std::size_t points) { return points + std::bit_floor(points) / 4; }

}  // namespace

double SearchDesign::window_cost() const {
  return double(mix.planes() * height) * (kTemplateRowCost + kTapCost * double(width));
}

double SearchDesign::pair_cost(std::size_t points) const {
  return double(mix.planes()) * (fft::Convolver<double>::cost(points) + kPointCost * double(points));
}

void SearchDesign::fit(std::size_t across, std::size_t down, LinearMethod method) {
  const bool line = height == 1 && down == 1;
  if (line) across = std::bit_ceil(across);
  tile_width = std::min(across, line ? std::max(width, kDirectTileSide * kDirectTileSide) : kDirectTileSide);
  tile_height = std::min(down, kDirectTileSide);
  transform = 0;
  if (method == LinearMethod::direct) return;

  double least = double(across) * double(down) * window_cost();
  if (method == LinearMethod::fft) least = std::numeric_limits<double>::infinity();
  const std::size_t area = width * height;
  const std::size_t most = std::max({kCachedTransform, std::min(16 * area, kLargeTransform), (line ? 2 : 4) * area});
  for (std::size_t points = kSmallestTransform; points <= most; points = next_transform(points)) {
    if (points < area) continue;
    const double cost = pair_cost(points);
    const auto consider = [&](std::size_t wide, std::size_t high, std::size_t pairs) {
      const double total = cost * (double(pairs) + 0.5);  // The half is the template's own transform.
      if (total >= least) return;
      least = total;
      tile_width = wide;
      tile_height = high;
      transform = points;
    };
    if (line) consider(points - width + 1, 1, divide_up(across, 2 * (points - width + 1)));
    // Tiles pair up side by side, or one above the other if there is only one across.
    for (std::size_t columns = 1; !line && columns <= 2 * across; columns = round_up(columns + 1 + columns / 16, 2)) {
      const std::size_t wide = divide_up(across, columns);
      const std::size_t rows = points / (wide + width - 1);
      if (rows < height) continue;
      const std::size_t high = std::min(rows - height + 1, down);
      consider(wide, high, divide_up(columns * divide_up(down, high), 2));
    }
  }
}

std::uint64_t SearchDesign::table_bytes() const {
  const std::size_t twiddles = 2 * transform;
  return sizeof(double) * (mix.planes() * (width * height + 2 * transform) + twiddles);
}

std::uint64_t SearchDesign::scratch_bytes() const {
  const std::size_t transforms = (mix.planes() > 1 ? 4 : 2) * transform;
  const std::size_t spreads_and_doubts = 4 * tile_width * tile_height;
  return sizeof(double) * (transforms + spreads_and_doubts + mix.planes() * tile_samples()) + tile_samples();
}

std::string SearchDesign::describe() const {
  const std::string mixed = mix.weights.empty() ? "" : ", the input's channels mixed to one";
  if (transform == 0) return "direct, double precision" + mixed;
  const std::size_t rows = tile_height + height - 1;
  const std::string tiles = rows == 1 ? "blocks of " + std::to_string(transform)
                                      : "tiles of " + std::to_string(pitch()) + "x" + std::to_string(rows);
  return "FFT, " + tiles + ", double precision" + mixed;
}

}  // namespace sigmill
