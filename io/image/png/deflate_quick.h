// A deflate encoder that looks only for long repeats. The filtered rows of photographs gain little from short ones,
// and without the search for those it is several times faster.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace sigmill {

/// Raw deflate blocks that end on a byte. Unless it is the `last`, another band can follow.
std::string deflate_quick(std::span<const std::uint8_t> bytes, bool last);

}  // namespace sigmill
