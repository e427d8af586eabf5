// Knows a track by its first rows: bedGraph, the depths of samtools, or a table that names its coordinates.
#pragma once

#include "io/series/rows.h"

namespace sigmill {

/// The lines that UCSC's browser takes above the data.
bool is_browser_line(std::string_view line);

/// `declared` says that the file's name or a track line calls it bedGraph.
std::optional<TrackColumns> find_track(std::span<const RawCells> rows, const std::vector<std::string>& names,
                                       char delimiter, bool declared);

}  // namespace sigmill
