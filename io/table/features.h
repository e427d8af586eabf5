// Hits as BED6 and as GTF, in the bytes that `seqkit locate` writes.
#pragma once

#include <string>
#include <vector>

#include "io/data/chunk.h"
#include "io/data/header.h"
#include "io/table/cells.h"

namespace sigmill {

/// Throws Error unless the columns include seqID, patternName, strand, and a start and an end that count from 1.
void expect_features(const std::vector<Column>& columns, TableStyle style);

/// A line for each row. Other columns are left out.
std::string spell_features(const Table& table, const std::vector<Column>& columns, TableStyle style);

}  // namespace sigmill
