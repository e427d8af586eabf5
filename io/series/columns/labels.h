// Finds several series in one file whose rows are sorted by time, where no time starts again to give them away.
#pragma once

#include <optional>
#include <span>

#include "io/series/columns/tally.h"

namespace sigmill {

/// The column whose few labels each come once for most times, if the first rows have one.
std::optional<std::size_t> find_label_column(const SeriesText& series, std::span<const Tally> tallies);

}  // namespace sigmill
