#include "io/table/text_input.h"

#include <algorithm>

#include "io/data/chunk.h"
#include "io/data/header.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

/// Enough to pass the headers of binary formats that start with words.
constexpr std::size_t kTextSniffBytes = 4096;

bool is_utf16(std::string_view start) { return start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF"); }

}  // namespace

bool is_text(InputFile& file) {
  const std::string_view start = file.peek(kTextSniffBytes);
  return is_utf16(start) || std::ranges::none_of(start, [](unsigned char byte) { return byte < '\t'; });
}

void append_utf16_unit(std::string& text, char32_t unit, char32_t& high) {
  if (unit >= 0xD800 && unit < 0xDC00) {
    high = unit;
    return;
  }
  if (high != 0 && unit >= 0xDC00 && unit < 0xE000) unit = 0x10000 + ((high - 0xD800) << 10) + (unit - 0xDC00);
  high = 0;
  constexpr char32_t kLeads[] = {0, 0xC0, 0xE0, 0xF0};
  const int tails = int{unit >= 0x80} + int{unit >= 0x800} + int{unit >= 0x10000};
  text += static_cast<char>(kLeads[tails] | unit >> (6 * tails));
  for (int tail = tails - 1; tail >= 0; --tail) text += static_cast<char>(0x80 | (unit >> (6 * tail) & 0x3F));
}

TextInput::TextInput(InputFile file) : file_(std::move(file)) {
  if (const std::string_view start = file_.peek(2); is_utf16(start)) {
    encoding_ = start.front() == '\xFF' ? Encoding::utf16_little : Encoding::utf16_big;
  }
  extend();
  while (rest().starts_with(kUtf8Mark)) consume(kUtf8Mark.size());
}

bool TextInput::extend() {
  text_.erase(0, std::exchange(start_, 0));
  const std::size_t kept = text_.size();
  if (kept > kMaxLineBytes) {
    fail("a line or a quoted cell passes the limit of {}; check that this is a table", describe_bytes(kMaxLineBytes));
  }
  // Doubling keeps the cost linear for a caller that scans a long line again after each call.
  const std::size_t wanted = std::max(kChunkBytes, round_up(kept, 2));
  if (encoding_ != Encoding::utf8) return append_utf16(wanted);
  text_.resize(kept + wanted);
  text_.resize(kept + file_.read(std::as_writable_bytes(std::span(text_).subspan(kept))));
  return text_.size() > kept;
}

bool TextInput::append_utf16(std::size_t bytes) {
  Buffer<std::uint8_t> raw(bytes);
  raw.shrink(file_.read(std::as_writable_bytes(raw.span())));
  if (raw.size() % 2 != 0) fail("its UTF-16 text is cut short; copy it again");
  const std::size_t low = encoding_ == Encoding::utf16_big ? 1 : 0;
  for (std::size_t at = 0; at < raw.size(); at += 2) {
    append_utf16_unit(text_, char32_t{raw[at + 1 - low]} << 8 | raw[at + low], high_surrogate_);
  }
  return !raw.empty();
}

}  // namespace sigmill
