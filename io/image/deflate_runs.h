// A deflate encoder that looks only for runs of one byte. The filtered rows of most photographs repeat nothing else,
// and without the search for matches it is many times faster.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace sigmill {

/// Raw deflate blocks that end on a byte. Unless it is the `last`, another band can follow.
std::string deflate_runs(std::span<const std::uint8_t> bytes, bool last);

}  // namespace sigmill
