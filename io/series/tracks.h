// Knows a track by its first rows: bedGraph, the depths of samtools, or a table that names its coordinates.
#pragma once

#include "io/series/rows.h"

namespace sigmill {

/// The position in a cell, if it has one. Spreadsheets and R write a round one as 1e+05.
std::optional<std::int64_t> base_in(const RawCells& cells, std::size_t column);

/// The lines that UCSC's browser takes above the data.
bool is_browser_line(std::string_view line);

/// `declared` says that the file's name or a track line calls it bedGraph.
std::optional<TrackColumns> find_track(std::span<const RawCells> rows, const std::vector<std::string>& names,
                                       char delimiter, bool declared);

}  // namespace sigmill
