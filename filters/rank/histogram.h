// The kernel of the 8-bit rank filter by column histograms.
#pragma once

#include <cstdint>
#include <limits>

#include "filters/rank/rank_window.h"

namespace sigmill::rank {

using ColumnCount = std::int16_t;
static_assert(kMaxRankSide <= std::numeric_limits<ColumnCount>::max());

inline constexpr std::size_t kTierBins = 16;
inline constexpr std::size_t kTiersPerColumn = 1 + kTierBins;

/// How many of a window's values are below its result, and how many are not above it.
struct BinCounts {
  std::int32_t before;
  std::int32_t through;
};

/// The window is the rectangle by which `in` is larger than `out`, plus one each way. `counts` is null, or
/// gets an entry for each result.
void filter_by_histograms(ImageView<const std::uint8_t> in, std::size_t rank, ImageView<std::uint8_t> out,
                          BinCounts* counts = nullptr);

}  // namespace sigmill::rank
