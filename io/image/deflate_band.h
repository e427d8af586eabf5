// Deflate in pieces that are made apart and joined into one stream, as in pigz.
#pragma once

#include <cstddef>
#include <span>
#include <string>

namespace sigmill {

inline constexpr int kMaxDeflateLevel = 12;

/// Raw deflate blocks that end on a byte. Unless it is the `last`, another band can follow.
std::string deflate_band(std::span<const std::byte> bytes, int level, bool last);

}  // namespace sigmill
