// Deflate in pieces that are made apart and joined into one stream, as in pigz.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

namespace sigmill {

inline constexpr int kMaxDeflateLevel = 12;

/// Raw deflate blocks that end on a byte. Unless it is the `last`, another band can follow.
/// Without a level, it searches for short repeats only where a sample shows that they pay.
std::string deflate_band(std::span<const std::uint8_t> bytes, std::optional<int> level, bool last);

}  // namespace sigmill
