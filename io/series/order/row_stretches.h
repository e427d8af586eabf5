// One pass over a series' rows in which every thread reads and cuts its own stretch of the text.
#pragma once

#include <functional>

#include "io/series/rows.h"

namespace sigmill {

/// The stretches that may be between their two calls at once.
inline constexpr std::size_t kStretchSlots = 16;

/// Any thread may call it. It leaves its results in the caller's place of number `slot`.
using PrepareRows = std::function<void(std::size_t slot, std::span<const TextRow> rows)>;

/// It gets the same rows, in the file's order. Their lines count from `first_line`. Returns whether to go on.
using TakeRows = std::function<bool(std::size_t slot, std::span<const TextRow> rows, std::uint64_t first_line)>;

/// False if `take` ended it.
bool for_each_stretch_of_rows(const SeriesText& series, const Executor& executor, const PrepareRows& prepare,
                              const TakeRows& take);

}  // namespace sigmill
