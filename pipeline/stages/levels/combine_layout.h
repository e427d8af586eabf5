// How the two inputs of `combine` meet: in which sizes, rates, channels and depths.
#pragma once

#include "pipeline/stages/common.h"

namespace sigmill {

struct CombinedLayout {
  Layout output;
  bool pads = false;  ///< The shorter input goes on with zeros.
  /// For each channel of the output, the one of that input which serves it. Empty if each serves its own.
  std::vector<std::size_t> first_picks;
  std::vector<std::size_t> second_picks;
  std::vector<std::string> notices;
};

/// With one input, the second operand is a number. Throws Error if two do not go together.
CombinedLayout combined_layout(const Settings& settings, const Layouts& inputs);

}  // namespace sigmill
