// The minimum or maximum of each rectangle: erosion and dilation.
#pragma once

#include "filters/core/rows.h"
#include "filters/rank/rank_window.h"

namespace sigmill::rank {

/// A row must fill the widest vector.
inline constexpr std::size_t kLeastExtremeRowBytes = kAlignment;

/// As RankFilter::filter_image(), for a rectangle. At a NaN it returns false, and leaves `out` unfinished.
template <class T>
bool filter_extremes(RowView<T> in, const RankWindow& window, bool highest, Border border, ImageView<T> out);

}  // namespace sigmill::rank
