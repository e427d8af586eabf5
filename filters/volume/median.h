// The median of a box or a ball, its like for any percentile, and the Hampel filter on top of it. They keep the rules
// of filters/rank: results are input values, untouched, and the same bytes on every method and SIMD level.
#pragma once

#include "filters/volume/window.h"

namespace sigmill::volume {

/// Of a window's height × depth.
inline constexpr std::int64_t kMostMedianRows = 1 << 15;

struct Ranking {
  Window window;
  double percentile = 50;
  Border border = Border::nearest;
  NanPolicy nan = NanPolicy::omit;
};

/// Throws Error for a window past the limits, or a percentile outside 0 to 100.
SlabFilter median_filter(const Shape& input, const Ranking& ranking);

struct SpikeRules {
  Sides window;
  double threshold = 5;  ///< As in Hampel.
  double floor = 0;
  std::optional<std::size_t> kept_channel;
};

/// `medians` comes with each window's median, and leaves with the Hampel filter's result. Returns the spikes' number.
std::uint64_t replace_volume_spikes(const SpikeRules& rules, const Slab& in, const Piece& medians);

}  // namespace sigmill::volume
