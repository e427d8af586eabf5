// Rank filters on arrays of any rank, with any footprint.
#pragma once

#include <span>

#include "filters/arrays/dense.h"

namespace sigmill::nd {

/// Gives the sample of that rank, from 0, among those that the footprint marks. The footprint has a window's shape, or
/// is empty for all of it. A NaN among them gives NaN. Both arrays hold u8, u16, f32 or f64, as the constant does, and
/// must not overlap.
void filter_by_rank(const Dense& in, const Windows& windows, std::span<const std::uint8_t> footprint, std::size_t rank,
                    const Dense& out);

}  // namespace sigmill::nd
