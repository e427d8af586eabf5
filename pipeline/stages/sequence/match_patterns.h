// Gathers the patterns of the match stage from its options and from a pattern file.
#pragma once

#include "filters/match/pattern_set.h"
#include "io/data/chunk.h"
#include "pipeline/options/settings.h"

namespace sigmill {

/// What the table says of each pattern, in the set's order.
struct PatternLabels {
  Strings names;
  Strings patterns;        ///< As typed.
  std::size_t widest = 0;  ///< The most bytes that a name and its pattern have together.
  std::vector<std::string> notices;
  bool plain = true;  ///< As the reference takes them: of one length, without groups, and from no table.
};

/// Adds those of --pattern and then those of --pattern-file. Throws Error with the pattern and the place of a fault.
PatternLabels gather_patterns(const Settings& settings, match::PatternSet& patterns);

}  // namespace sigmill
