// Tells the delimiter and the decimal mark of a series from its first lines.
#pragma once

#include "io/series/sniff/sample.h"
#include "io/series/sniff/sniff.h"

namespace sigmill::sniff {

/// The one that --delimiter names, or 0 if that is empty.
char delimiter_named(const std::string& name);

/// Where the lines can be read in two ways, `doubt` gets the question for the user.
char find_delimiter(const Sample& lines, const ReadOptions& options, std::string& doubt);

/// The same goes for `shape.doubt`.
char find_decimal(std::span<const SampleLine> rows, SeriesShape& shape);

}  // namespace sigmill::sniff
