// The patterns of `match`, read afresh from the options. Sigmill has already refused those that are malformed.
#pragma once

#include <bitset>

#include "pipeline/verify/protocol/protocol.h"

namespace sigmill::reference {

using ByteSet = std::bitset<256>;

struct Pattern {
  std::string name;
  std::string typed;
  std::vector<ByteSet> accepts;  ///< For each position, the text symbols that match there.
};

std::vector<Pattern> patterns_of(const Request& request);

/// The IUPAC code on the other strand, in the same case. Any other symbol is its own partner.
char partner_of(char code);

}  // namespace sigmill::reference
