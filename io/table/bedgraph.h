// A table of windows as bedGraph: record, start, end and one value, with no head.
#pragma once

#include <string>

#include "io/data/chunk.h"
#include "io/data/header.h"

namespace sigmill {

/// Throws Error unless the columns start with seqID, start and end.
void expect_windows(const std::vector<Column>& columns);

/// A line for each row that has a value in the column that the layout's display names as its track.
std::string spell_bedgraph(const Table& table, const Layout& layout);

}  // namespace sigmill
