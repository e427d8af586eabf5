// A normalised correlation as a whole number, so that equal windows tie whatever rounding their transforms met.
#pragma once

#include <cstdint>
#include <limits>

namespace sigmill {

/// Billionths, from −kFullScore to kFullScore.
using Score = std::int32_t;

inline constexpr Score kFullScore = 1'000'000'000;

/// Of a window that holds a NaN or an infinity. It is below every score.
inline constexpr Score kNoScore = std::numeric_limits<Score>::min();

}  // namespace sigmill
