// Each step stores a whole vector and then advances only past its leading letters, so the next store overwrites the
// rest. A line of 60 costs one to four steps, and no compress instruction is needed.
#include "io/sequence/letters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/sequence/letters_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Bytes = hn::CappedTag<std::int8_t, kLetterSlack>;

HWY_INLINE hn::Vec<Bytes> load_bytes(const char* text) {
  return hn::LoadU(Bytes(), reinterpret_cast<const std::int8_t*>(text));
}

template <class V>
HWY_INLINE auto is_no_letter(V bytes) {
  const hn::DFromV<V> d;
  const auto lower = hn::Or(bytes, hn::Set(d, 0x20));
  return hn::Or(hn::Lt(lower, hn::Set(d, 'a')), hn::Gt(lower, hn::Set(d, 'z')));
}

/// Narrow enough for the usual lines of 50 to 80.
using LineBytes = hn::CappedTag<std::int8_t, 32>;

/// Copies the next line, and tells whether it has exactly `width` letters, which fill a vector at least. Where the line
/// after it starts then does not wait for the answer, as it does after a search for the line's end.
HWY_INLINE bool copy_line_of(std::size_t width, const char* text, char* symbols) {
  const LineBytes d;
  const auto copy = [&](std::size_t at) HWY_ATTR {
    const auto bytes = hn::LoadU(d, reinterpret_cast<const std::int8_t*>(text + at));
    hn::StoreU(bytes, d, reinterpret_cast<std::int8_t*>(symbols + at));
    return hn::AllFalse(d, is_no_letter(bytes));
  };
  const std::size_t last = width - hn::Lanes(d);
  for (std::size_t at = 0; at < last; at += hn::Lanes(d)) {
    if (!copy(at)) return false;
  }
  return copy(last) && text[width] == '\n';
}

/// Copies the leading letters, and moves both pointers past them.
HWY_INLINE void copy_letters(const char*& text, char*& symbols) {
  const Bytes d;
  for (;; text += hn::Lanes(d), symbols += hn::Lanes(d)) {
    const auto bytes = load_bytes(text);
    hn::StoreU(bytes, d, reinterpret_cast<std::int8_t*>(symbols));
    const auto others = is_no_letter(bytes);
    if (hn::AllFalse(d, others)) continue;
    const auto letters = hn::FindFirstTrue(d, others);
    text += letters;
    symbols += letters;
    return;
  }
}

inline const char* line_end(const char* text) {
  const Bytes d;
  for (;; text += hn::Lanes(d)) {
    const auto bytes = load_bytes(text);
    const auto breaks = hn::Or(hn::Eq(bytes, hn::Set(d, '\n')), hn::Eq(bytes, hn::Set(d, '\r')));
    const auto ends = hn::Or(breaks, hn::Eq(bytes, hn::Zero(d)));
    if (!hn::AllFalse(d, ends)) return text + hn::FindFirstTrue(d, ends);
  }
}

inline const char* blank(const char* text) {
  const Bytes d;
  for (;; text += hn::Lanes(d)) {
    const auto bytes = load_bytes(text);
    const auto blanks = hn::And(hn::Gt(bytes, hn::Set(d, -1)), hn::Lt(bytes, hn::Set(d, '!')));
    if (!hn::AllFalse(d, blanks)) return text + hn::FindFirstTrue(d, blanks);
  }
}

/// Moves past LF or CRLF, if that comes next.
HWY_INLINE bool pass_line_break(const char*& text) {
  if (HWY_UNLIKELY(*text == '\r')) ++text;
  return *text++ == '\n';
}

Cursor reads(Cursor cursor, Sequence& chunk, std::int64_t chunk_start, bool whole) {
  while (*cursor.text == '@') {
    const char* const name = cursor.text + 1;
    const std::size_t name_size = blank(name) - name;
    const char* text = line_end(name);
    const std::string_view description(name + name_size, text);
    if (name_size == 0 || name_size > kMaxNameBytes || !pass_line_break(text)) break;

    char* symbols = cursor.symbols;
    copy_letters(text, symbols);
    if (!pass_line_break(text) || *text != '+') break;
    ++text;
    if (*text != '\n') text = line_end(text);
    if (!pass_line_break(text)) break;

    const char* const quality = text;
    text = blank(quality);
    if (text - quality != symbols - cursor.symbols || !pass_line_break(text)) break;

    chunk.starts.push_back(chunk_start + (cursor.symbols - chunk.symbols.data()));
    chunk.names.push_back({name, name_size});
    if (whole) {
      chunk.descriptions.push_back(description);
      chunk.qualities.append(quality, symbols - cursor.symbols);
    }
    cursor = {text, symbols, cursor.line_feeds + 4};
  }
  return cursor;
}

Cursor gather(Cursor cursor) {
  const char* text = cursor.text;
  char* symbols = cursor.symbols;
  std::uint64_t line_feeds = cursor.line_feeds;
  for (;;) {
    const char* const line = text;
    copy_letters(text, symbols);
    if (HWY_LIKELY(*text == '\n')) {
      const std::size_t width = text++ - line;
      ++line_feeds;
      if (width < hn::Lanes(LineBytes())) continue;
      for (; copy_line_of(width, text, symbols); ++line_feeds) {
        text += width + 1;
        symbols += width;
      }
      continue;
    }
    if (!is_filler(*text)) return {text, symbols, line_feeds};
    while (is_filler(*text)) line_feeds += *text++ == '\n';
  }
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

Cursor gather_letters(Cursor cursor) { return SIGMILL_DISPATCH(gather)(cursor); }

Cursor gather_reads(Cursor cursor, Sequence& chunk, std::int64_t chunk_start, bool whole) {
  return SIGMILL_DISPATCH(reads)(cursor, chunk, chunk_start, whole);
}

const char* find_line_end(const char* text) { return SIGMILL_DISPATCH(line_end)(text); }

const char* find_blank(const char* text) { return SIGMILL_DISPATCH(blank)(text); }

}  // namespace sigmill
#endif
