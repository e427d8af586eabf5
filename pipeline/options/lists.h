// Option values with commas between them.
#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "io/data/words.h"

namespace sigmill {

/// The parts between commas, empty ones too, without the blanks around them.
inline std::vector<std::string_view> split_list(std::string_view list) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start <= list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    parts.push_back(without_outer_blanks(list.substr(start, end - start)));
    start = end + 1;
  }
  return parts;
}

}  // namespace sigmill
