// The Map of `trim` and `crop`. Since it says which rows it needs, the reader seeks to them and stops after them.
#pragma once

#include "pipeline/stages/common.h"

namespace sigmill {

/// Output row 0 is input row `kept.begin`, which may be negative. `make` gets each block's input.
inline Map keep_rows(Range kept, const Layout& input, std::function<Array(const InputBlock&)> make) {
  Map map = row_by_row(input, std::move(make));
  map.needs = margins(-kept.begin, kept.begin);
  map.length = [kept](std::int64_t length) {
    return std::max<std::int64_t>(std::min(length, kept.end) - kept.begin, 0);
  };
  return map;
}

}  // namespace sigmill
