// Inflates gzip as a stream, with ISA-L. Joined members read as one text, and so BGZF does too.
#pragma once

#include "io/sequence/source.h"

namespace sigmill {

inline constexpr std::string_view kGzipMagic = "\x1F\x8B";

/// The longest extra field, with room for a name and a comment.
inline constexpr std::size_t kMaxGzipHeaderBytes = 68 << 10;

/// Its reads throw Error, with the place in the archive, if that is cut short or corrupt.
std::unique_ptr<Source> open_gzip(std::unique_ptr<Source> archive);

}  // namespace sigmill
