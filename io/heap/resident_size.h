// What the kernel says that this process holds in memory.
#pragma once

#include <cstdint>
#include <optional>

namespace sigmill::heap {

struct ResidentSize {
  std::int64_t file_bytes = 0;       ///< Code, mostly.
  std::int64_t anonymous_bytes = 0;  ///< The heap and the stacks.
};

/// Nothing without /proc or a free descriptor. It allocates nothing, and leaves errno alone.
std::optional<ResidentSize> resident_size();

}  // namespace sigmill::heap
