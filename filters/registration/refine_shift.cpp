// Correlates the shared parts of two planes directly at a few lags, climbs to the nearest peak, and finds its top on
// the polynomial through them.
#include <numeric>

#include "filters/registration/shift_target.h"

namespace sigmill {
namespace {

using registration::kLagReach;
using registration::kLags;

constexpr std::size_t kLagBandRows = 64;
constexpr int kMostClimbs = 16;
constexpr int kFractionSteps = 100;

using LagRow = std::array<double, kLags>;

struct LagSums {
  std::array<LagRow, kLags> products{};  // By y and x, with lag 0 in the middle.
  double moving_squares = 0;
  double fixed_squares = 0;
};

LagSums band_lag_sums(const registration::TaperedPlane& moving, const registration::TaperedPlane& fixed,
                      std::size_t top) {
  const std::size_t height = moving.values().rows.size();
  const std::size_t end = std::min(top + kLagBandRows, height);
  const std::size_t width = round_up(moving.values().width, registration::kLagRowMultiple);
  const std::size_t stride = width + registration::kLagRowMultiple;
  Buffer<float> row(width, 0);
  Buffer<float> ring(kLags * stride, 0);
  LagSums sums;
  std::size_t next = top - std::min<std::size_t>(top, kLagReach);
  for (std::size_t y = top; y < end; ++y) {
    for (; next <= y + kLagReach && next < height; ++next) {
      const double squares = fixed.copy_row(next, &ring[next % kLags * stride + kLagReach]);
      if (next >= top && next < end) sums.fixed_squares += squares;
    }
    sums.moving_squares += moving.copy_row(y, row.data());
    for (std::size_t other = y - std::min<std::size_t>(y, kLagReach); other < next; ++other) {
      registration::add_lag_sums(row, &ring[other % kLags * stride], sums.products[other + kLagReach - y]);
    }
  }
  return sums;
}

LagSums lag_sums_around(RowView<float> moving, RowView<float> fixed, PixelShift at, const Executor& executor) {
  const std::int64_t left = std::max<std::int64_t>(at.x, 0);
  const std::int64_t top = std::max<std::int64_t>(at.y, 0);
  const std::int64_t width = std::min(std::int64_t(fixed.width), std::int64_t(moving.width) + at.x) - left;
  const std::int64_t height = std::min(std::int64_t(fixed.rows.size()), std::int64_t(moving.rows.size()) + at.y) - top;
  if (width <= 0 || height <= 0) return {};
  const auto part = [&](RowView<float> plane, std::int64_t x, std::int64_t y) {
    std::vector<const float*> rows(height);
    std::ranges::transform(plane.rows.subspan(y, height), rows.begin(), [x](const float* row) { return row + x; });
    return rows;
  };
  const std::vector<const float*> our_rows = part(moving, left - at.x, top - at.y);
  const std::vector<const float*> their_rows = part(fixed, left, top);
  const registration::TaperedPlane ours({our_rows, std::size_t(width)});
  const registration::TaperedPlane theirs({their_rows, std::size_t(width)});
  std::vector<LagSums> bands(divide_up(height, kLagBandRows));
  executor.for_each(bands.size(),
                    [&](std::size_t band) { bands[band] = band_lag_sums(ours, theirs, band * kLagBandRows); });
  LagSums all;
  for (const LagSums& band : bands) {
    all.moving_squares += band.moving_squares;
    all.fixed_squares += band.fixed_squares;
    for (int y = 0; y < kLags; ++y)
      std::ranges::transform(all.products[y], band.products[y], all.products[y].begin(), std::plus());
  }
  return all;
}

/// Lagrange's polynomial through the lags, at so many hundredths from the middle one.
double between_lags(const LagRow& values, int steps) {
  static const std::vector<LagRow> kWeights = [] {
    std::vector<LagRow> weights(2 * kFractionSteps + 1);
    for (int step = 0; step < std::ssize(weights); ++step) {
      const double at = kLagReach - 1 + double(step) / kFractionSteps;
      for (int lag = 0; lag < kLags; ++lag) {
        weights[step][lag] = 1;
        for (int other = 0; other < kLags; ++other)
          weights[step][lag] *= other == lag ? 1 : (at - other) / (lag - other);
      }
    }
    return weights;
  }();
  return std::inner_product(values.begin(), values.end(), kWeights[steps + kFractionSteps].begin(), 0.0);
}

/// The highest place within `reach` of lag 0 that keeps to the limit, in units of 1 / `scale` pixels.
template <class ValueAt>
PixelShift highest_near(PixelShift at, PixelShift most, int reach, int scale, ValueAt value_at) {
  PixelShift best;
  double highest = value_at(0, 0);
  for (int x = -reach; x <= reach; ++x) {
    for (int y = -reach; y <= reach && std::abs(at.x * scale + x) <= most.x * scale; ++y) {
      if (std::abs(at.y * scale + y) > most.y * scale) continue;
      if (const double value = value_at(x, y); value > highest)
        std::tie(highest, best) = std::pair(value, PixelShift{x, y});
    }
  }
  return best;
}

}  // namespace

PlaneShift refine_shift(RowView<float> moving, RowView<float> fixed, PixelShift start, PixelShift most,
                        const Executor& executor) {
  PixelShift at = start;
  PixelShift before = start;
  LagSums sums;
  for (int climbs = 0;; ++climbs) {
    sums = lag_sums_around(moving, fixed, at, executor);
    const PixelShift step =
        highest_near(at, most, kLagReach, 1, [&](int x, int y) { return sums.products[kLagReach + y][kLagReach + x]; });
    const PixelShift next{at.x + step.x, at.y + step.y};
    if (next == at || next == before || climbs == kMostClimbs) break;
    before = std::exchange(at, next);
  }
  const double norm = std::sqrt(sums.moving_squares * sums.fixed_squares);
  if (!(norm > 0)) return {double(at.x), double(at.y), 0};

  std::vector<LagRow> columns(2 * kFractionSteps + 1);
  for (int x = -kFractionSteps; x <= kFractionSteps; ++x) {
    for (int y = 0; y < kLags; ++y) columns[x + kFractionSteps][y] = between_lags(sums.products[y], x);
  }
  const auto value_at = [&](std::int64_t x, std::int64_t y) {
    return between_lags(columns[x + kFractionSteps], int(y));
  };
  const PixelShift fraction = highest_near(at, most, kFractionSteps, kFractionSteps, value_at);
  return {double(at.x * kFractionSteps + fraction.x) / kFractionSteps,
          double(at.y * kFractionSteps + fraction.y) / kFractionSteps,
          std::min(value_at(fraction.x, fraction.y) / norm, 1.0)};
}

}  // namespace sigmill
