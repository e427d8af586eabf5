// The pages that an Ogg file is made of (RFC 3533).
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace sigmill {

/// A page opens with this many bytes, the last of which counts the segment lengths that follow.
inline constexpr std::size_t kOggHeaderBytes = 27;
inline constexpr std::size_t kOggChecksumOffset = 22;

/// The checksum that a whole page should hold.
std::uint32_t ogg_checksum(std::string_view page);

/// The size of the page that `bytes` starts with, or nothing if they end within its segment lengths.
std::optional<std::size_t> ogg_page_bytes(std::string_view bytes);

}  // namespace sigmill
