// Rank filters on signed 16-bit images. With its top bit flipped, a signed integer ranks as an unsigned one does, so
// the unsigned kernels serve.
#pragma once

#include "filters/rank/rank_filter.h"

namespace sigmill {

/// As RankFilter::filter_image. It holds a copy of the rows.
void filter_signed_image(const RankFilter<std::uint16_t>& filter, RowView<std::int16_t> in, Border border,
                         ImageView<std::int16_t> out, const Executor& executor = {});

}  // namespace sigmill
