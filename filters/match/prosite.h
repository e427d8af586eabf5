// PROSITE's spelling of patterns, as in <C-x(2,4)-[DE]-{P}-H>, turned into ours.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "filters/match/alphabet.h"

namespace sigmill::match {

struct AnchoredPattern {
  std::string pattern;
  bool at_start = false;  ///< Of a record, along the hit's strand.
  bool at_end = false;
};

/// One pattern, and more where a set holds a terminus, as [G>] does. Throws Error with the place of a fault.
std::vector<AnchoredPattern> translate_prosite(std::string_view pattern, Alphabet alphabet);

}  // namespace sigmill::match
