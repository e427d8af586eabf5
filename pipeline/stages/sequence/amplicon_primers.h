// Gathers the pairs of primers of the amplicon stage, from its options and from a table.
#pragma once

#include "filters/match/query.h"
#include "io/data/chunk.h"
#include "pipeline/options/settings.h"

namespace sigmill {

struct PrimerPairs {
  Strings names;
  std::size_t widest_name = 0;
  std::vector<std::string> notices;
};

/// Adds each pair's forward primer and then its reverse one. Throws Error with the primer and the place of a fault.
PrimerPairs gather_primers(const Settings& settings, match::Query& query);

}  // namespace sigmill
