// Circular records for the match stage: each is followed by its own first symbols, so that a hit across its origin is
// an ordinary one.
#pragma once

#include "pipeline/graph/plan.h"

namespace sigmill {

/// Follows each record with its first `overlap` symbols, or with all of a shorter one.
MakeFold unroll_records(std::int64_t overlap);

/// The length that an unrolled record had before.
constexpr std::int64_t length_before_unrolling(std::int64_t length, std::int64_t overlap) {
  return length >= 2 * overlap ? length - overlap : length / 2;
}

}  // namespace sigmill
