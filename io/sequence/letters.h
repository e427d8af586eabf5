// What the bytes of a sequence's lines mean, and the kernels that scan them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "filters/core/buffer.h"
#include "io/data/characters.h"
#include "io/data/chunk.h"

namespace sigmill {

/// Every chunk of a record, and every hit in it, carries a copy of its name.
inline constexpr std::size_t kMaxNameBytes = 64 << 10;

constexpr bool is_graphic(char byte) { return byte > ' ' && byte <= '~'; }
constexpr bool is_gap_or_stop(char byte) { return byte == '-' || byte == '*'; }
constexpr bool is_line_break(char byte) { return byte == '\n' || byte == '\r'; }
constexpr bool ends_name(char byte) { return static_cast<unsigned char>(byte) <= ' '; }

/// Bytes that only lay a sequence out.
constexpr bool is_filler(char byte) {
  switch (byte) {
    case ' ':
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

/// The room that the kernels need past both the text and the symbols. A zero must follow the text.
inline constexpr std::size_t kLetterSlack = kAlignment;

/// Copies letters and skips filler, up to the first byte that is neither.
Cursor gather_letters(Cursor cursor);

/// Adds FASTQ records to a chunk that starts at `chunk_start` on the axis, as long as they are four whole lines with
/// nothing but letters in the second. `whole` keeps their descriptions and qualities.
Cursor gather_reads(Cursor cursor, Sequence& chunk, std::int64_t chunk_start, bool whole);

/// The first line break or zero.
const char* find_line_end(const char* text);

/// The first byte that ends a name.
const char* find_blank(const char* text);

}  // namespace sigmill
