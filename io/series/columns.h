// Decides which of a series' columns are filtered, and what its time column says of the rate.
#pragma once

#include "io/series/series.h"

namespace sigmill {

/// Sets `filtered`, `rows` and `axis`, in one pass over the text.
void survey_columns(SeriesText& series, const ReadOptions& options);

/// The name in the header, or nothing.
std::string column_name(const SeriesText& series, std::size_t column);

}  // namespace sigmill
