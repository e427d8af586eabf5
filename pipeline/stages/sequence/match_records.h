// The match stage with an output of records: it keeps those that have a hit, or those that have none.
#pragma once

#include "pipeline/stages/sequence/match_blocks.h"

namespace sigmill {

/// One Fold sends each chunk on and has its blocks searched; the next holds the chunks until their records are judged.
std::vector<Step> select_records(const SearchPtr& search);

}  // namespace sigmill
