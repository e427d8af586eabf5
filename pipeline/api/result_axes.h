// The axes of a result in memory, which are those of the .npy that the command would write.
#pragma once

#include <vector>

#include "io/data/header.h"

namespace sigmill {

struct ResultAxis {
  enum class Role { pages, rows, width, channels };
  Role role;
  std::size_t size;
};

/// The slowest first. Those of pages come before the others.
std::vector<ResultAxis> result_axes(const Header& header, std::int64_t pages, std::int64_t rows);

}  // namespace sigmill
