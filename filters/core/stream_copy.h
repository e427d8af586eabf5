// A copy that passes by the cache, for results so large that they would leave it before anyone reads them.
#pragma once

#include <cstddef>
#include <span>

namespace sigmill {

/// An ordinary store first reads the line that it is about to replace, which costs as much again.
void stream_copy(std::span<const std::byte> from, std::byte* to);

/// Call it after the last such copy, before another thread may read the results.
void finish_streaming();

}  // namespace sigmill
