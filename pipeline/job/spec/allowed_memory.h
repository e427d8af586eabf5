// How much memory this process may take.
#pragma once

#include <cstdint>

namespace sigmill {

/// The machine's memory in bytes, or the least that Slurm or a control group around this process allows.
std::uint64_t allowed_memory();

}  // namespace sigmill
