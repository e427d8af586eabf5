// What the bytes of a sequence's lines mean, and the kernel that gathers their letters.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "filters/core/buffer.h"

namespace sigmill {

inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

constexpr bool is_letter(char byte) { return static_cast<unsigned char>((byte | 0x20) - 'a') < 26; }
constexpr bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
constexpr bool is_line_break(char byte) { return byte == '\n' || byte == '\r'; }
constexpr bool starts_comment(char byte) { return byte == ';' || byte == '#'; }
constexpr bool ends_name(char byte) { return static_cast<unsigned char>(byte) <= ' '; }

/// Bytes that only lay a sequence out.
constexpr bool is_filler(char byte) {
  switch (byte) {
    case ' ':
    case '/':     // "//" closes a sequence that was pasted from GenBank.
    case '\x1A':  // DOS's end of file.
    case '\xEF':  // The byte-order mark, which joining files leaves anywhere.
    case '\xBB':
    case '\xBF':
    case '\xC2':  // The no-break space of web pages.
    case '\xA0': return true;
    default: return is_digit(byte) || (byte >= '\t' && byte <= '\r');
  }
}

/// Where a parser stands in its text and in its result.
struct Cursor {
  const char* text = nullptr;
  char* symbols = nullptr;
  std::uint64_t line_feeds = 0;
};

/// The room that gather_letters needs past both the text and the symbols.
inline constexpr std::size_t kLetterSlack = kAlignment;

/// Copies letters and skips filler, up to the first byte that is neither. The text must end in such a byte.
Cursor gather_letters(Cursor cursor);

}  // namespace sigmill
