// Decides which of a series' columns are filtered, and which hold its time and its groups.
#pragma once

#include "io/series/series.h"

namespace sigmill {

/// Sets `filtered`, `time`, `group` and `units`, from the first rows.
void choose_columns(SeriesText& series, const ReadOptions& options);

/// The name in the header, or nothing.
std::string column_name(const SeriesText& series, std::size_t column);

/// "column 2 (close)", for messages.
std::string describe_column(const SeriesText& series, std::size_t column);

}  // namespace sigmill
