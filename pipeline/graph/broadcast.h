// Which page of a second input goes with a page of the first.
#pragma once

#include "io/data/axes.h"

namespace sigmill {

struct Partner {
  std::int64_t page = 0;
  bool last_use = true;  ///< No later page of the first input has this partner.
};

/// Axes pair up by name, and an axis that `other` lacks, or has one place along, is served by that one. Plain pages
/// pair with as many pages, or else with the only axis of their number. Throws Error if the two do not fit.
Partner partner_of(const PageAxes& axes, std::int64_t page, const PageAxes& other);

}  // namespace sigmill
