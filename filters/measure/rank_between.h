// Percentiles that interpolate linearly, as NumPy's do.
#pragma once

#include <cmath>
#include <cstdint>

namespace sigmill {

/// Where a percentile lies among sorted values.
struct RankBetween {
  RankBetween(double percentile, std::int64_t count) {
    const double place = static_cast<double>(count - 1) * (percentile / 100);
    lower = static_cast<std::uint64_t>(place);
    fraction = place - static_cast<double>(lower);
    upper = lower + (fraction > 0 ? 1 : 0);
  }

  double blend(double low, double high) const {
    if (low == high) return low;
    const double gap = high - low;
    if (!std::isfinite(gap)) return low * (1 - fraction) + high * fraction;
    return fraction < 0.5 ? low + gap * fraction : high - gap * (1 - fraction);
  }

  std::uint64_t lower;
  std::uint64_t upper;
  double fraction;
};

}  // namespace sigmill
