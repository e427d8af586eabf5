// Scores the windows that a tile's sums cannot vouch for. Flat ones and those with a NaN are told by exact comparisons.
// The rest are transformed again with all other samples taken out, in ever smaller groups, and the last few directly.
#include <algorithm>
#include <cmath>

#include "filters/correlation/tile_scorer.h"

namespace sigmill {
namespace {

/// For each window of `out`, whether `holds(index)` for all the `width` × `height` samples from its corner on.
template <class Holds>
std::vector<std::uint8_t> holds_throughout(ImageView<Score> out, std::size_t width, std::size_t height,
                                           std::size_t pitch, Holds holds) {
  const bool vacuous = width == 0 || height == 0;
  std::vector<std::uint8_t> result(out.width * out.height, vacuous);
  if (vacuous) return result;
  std::vector<std::uint32_t> runs_down(out.width);
  for (std::size_t y = 0; y < out.height + height - 1; ++y) {
    for (std::size_t x = 0, run = 0; x < out.width + width - 1; ++x) {
      run = holds(y * pitch + x) ? run + 1 : 0;
      if (x + 1 < width) continue;
      std::uint32_t& down = runs_down[x + 1 - width];
      down = run >= width ? down + 1 : 0;
      if (down >= height) result[(y + 1 - height) * out.width + x + 1 - width] = 1;
    }
  }
  return result;
}

/// Extends each mark over `length` of the `count` cells that lie `step` apart.
void extend_marks(std::uint8_t* cells, std::size_t count, std::size_t step, std::size_t length) {
  for (std::size_t i = 0, end = 0; i < count; ++i) {
    if (cells[i * step] != 0) end = i + length;
    cells[i * step] = i < end;
  }
}

}  // namespace

void TileScorer::settle_doubts(const ScoreTile& tile) {
  if (raw_.empty()) raw_ = Buffer<double>(design_.mix.planes() * design_.tile_samples());
  for (std::size_t plane = 0; plane < design_.mix.planes(); ++plane) {
    for (std::size_t y = 0; y < tile.in.height(); ++y) {
      load_row(tile.in, y, plane, &raw_[plane * design_.tile_samples() + y * pitch_]);
    }
  }
  std::vector<Place> left = settle_flat_and_missing(tile);
  settle_group(tile, left);
}

/// Returns the windows that are still in doubt.
auto TileScorer::settle_flat_and_missing(const ScoreTile& tile) const -> std::vector<Place> {
  const auto in_all_planes = [&](std::size_t width, std::size_t height, auto holds) {
    const std::size_t apart = design_.tile_samples();
    return holds_throughout(tile.out, width, height, pitch_, [&, end = raw_.size()](std::size_t index) {
      while (index < end && holds(&raw_[index])) index += apart;
      return index >= end;
    });
  };
  const auto finite = in_all_planes(design_.width, design_.height, [](const double* at) { return std::isfinite(*at); });
  const auto level = in_all_planes(design_.width - 1, design_.height, [](const double* at) { return at[0] == at[1]; });
  const auto plumb = in_all_planes(1, design_.height - 1, [&](const double* at) { return at[0] == at[pitch_]; });
  std::vector<Place> left;
  for (std::uint32_t y = 0; y < tile.out.height; ++y) {
    for (std::uint32_t x = 0; x < tile.out.width; ++x) {
      Score& score = tile.out.row(y)[x];
      const std::size_t index = y * tile.out.width + x;
      if (score != kDoubtful) continue;
      if (finite[index] == 0) {
        score = kNoScore;
      } else if (level[index] != 0 && plumb[index] != 0) {
        score = 0;
      } else {
        left.push_back({x, y});
      }
    }
  }
  return left;
}

void TileScorer::settle_group(const ScoreTile& tile, std::span<Place> group) {
  constexpr double kPassesRisked = 3;  // A pass costs more than a pair of tiles, and may settle nothing.
  const auto score_of = [&](Place place) -> Score& { return tile.out.row(place.y)[place.x]; };
  if (group.size() <= 1 || design_.transform == 0 ||
      double(group.size()) * design_.window_cost() < kPassesRisked * design_.pair_cost(design_.transform)) {
    for (const Place place : group) score_of(place) = score_directly(place);
    return;
  }
  score_apart(tile, group);
  const auto settled = std::ranges::remove_if(group, [&](Place place) { return score_of(place) != kDoubtful; });
  const std::span<Place> left = group.first(group.size() - settled.size());
  if (left.size() <= group.size() / 2) return settle_group(tile, left);

  // They lie at different levels, so they are parted across the longer side of the box around them.
  const auto [west, east] = std::ranges::minmax(left, {}, &Place::x);
  const auto [north, south] = std::ranges::minmax(left, {}, &Place::y);
  const bool wide = east.x - west.x >= south.y - north.y;
  const auto second =
      std::ranges::partition(left, [across = west.x + east.x, down = north.y + south.y, wide](Place at) {
        return wide ? 2 * at.x <= across : 2 * at.y <= down;
      });
  settle_group(tile, left.first(left.size() - second.size()));
  settle_group(tile, left.last(second.size()));
}

/// Scores a group from its own samples alone, which lifts the doubt from its loudest windows.
void TileScorer::score_apart(const ScoreTile& tile, std::span<const Place> group) {
  const std::size_t rows = tile.in.height();
  std::vector<std::uint8_t> covered(rows * pitch_);
  for (const Place place : group) covered[place.y * pitch_ + place.x] = 1;
  for (std::size_t y = 0; y < tile.out.height; ++y) extend_marks(&covered[y * pitch_], pitch_, 1, design_.width);
  for (std::size_t x = 0; design_.height > 1 && x < pitch_; ++x)
    extend_marks(&covered[x], rows, pitch_, design_.height);

  const Place middle = group[group.size() / 2];
  double energy = 0;
  for (std::size_t plane = 0; plane < design_.mix.planes(); ++plane) {
    const double* from = raw(plane);
    const double centre = from[middle.y * pitch_ + middle.x];
    points_.zero();
    double* to = points_.re();
    for (std::size_t i = 0; i < covered.size(); ++i) to[i] = covered[i] != 0 ? from[i] : centre;
    energy += ops_.recentre({to, covered.size()}, centre);
    add_spreads(to, tile, plane, spreads_[0].data());
    correlate(plane);
  }
  const double least = least_spread(energy, energy);
  const double* all_products = products(0);
  for (const auto [x, y] : group) {
    ops_.divide(all_products + y * pitch_ + x, &spreads_[0][y * tile.out.width + x], least, {tile.out.row(y) + x, 1});
  }
}

/// The definition, for a window that is finite and not flat.
Score TileScorer::score_directly(Place place) const {
  const std::size_t width = design_.width;
  const std::size_t area = width * design_.height;
  // The first scale serves all but doubles whose squares would overflow or vanish.
  for (const double scale : {1.0, 0x1p-600, 0x1p600, 0x1p1000}) {
    double product = 0;
    double spread = 0;
    for (std::size_t plane = 0; plane < design_.mix.planes(); ++plane) {
      const double* corner = raw(plane) + place.y * pitch_ + place.x;
      const auto moments_about = [&](double centre) {
        Moments moments;
        for (std::size_t y = 0; y < design_.height; ++y) {
          ops_.add_moments({corner + y * pitch_, width}, &plan_.taps_[plane * area + y * width], centre, scale,
                           moments);
        }
        return moments;
      };
      const Moments moments = moments_about(*corner + moments_about(*corner).sum / double(area) / scale);
      product += moments.product;
      spread += moments.squares - moments.sum * moments.sum / double(area);
    }
    Score score = 0;
    if (std::isfinite(spread) && !ops_.divide(&product, &spread, least_spread(0, 0), {&score, 1})) return score;
  }
  return kNoScore;  // Its values differ by more than the largest double.
}

}  // namespace sigmill
