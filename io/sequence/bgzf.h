// BGZF, which bgzip writes: gzip members of at most 64 KiB that state their size, and so inflate in parallel.
#pragma once

#include <sigmill/filters/core.h>

#include "io/sequence/source.h"

namespace sigmill {

inline constexpr std::size_t kBgzfHeaderBytes = 18;

bool starts_bgzf_block(std::string_view bytes);

/// Plain gzip members may follow the blocks. Its reads throw Error if the archive is cut short or corrupt.
std::unique_ptr<Source> open_bgzf(std::unique_ptr<Source> bytes, Executor executor);

}  // namespace sigmill
