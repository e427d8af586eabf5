// The last step of the match stage, which turns blocks of hits into the rows of a table.
#pragma once

#include "pipeline/stages/sequence/match_blocks.h"

namespace sigmill {

std::vector<Column> hit_columns(const Search& search);

/// It counts the hits, or has them spelled out in slices, so that memory stays bounded even when every place is a hit.
/// `offset` is added to positions.
MakeFold tabulate_hits(const SearchPtr& search, std::int64_t offset);

}  // namespace sigmill
