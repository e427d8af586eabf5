#include "io/table/cells.h"

#include <fmt/compile.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/data/characters.h"
#include "io/table/decimal_text.h"

namespace sigmill {
namespace {

char* put_raw(char* out, std::string_view text) { return std::copy(text.begin(), text.end(), out); }

template <class T>
char* put_real(char* out, T value, TableStyle style) {
  if (std::is_same_v<T, double> && std::isfinite(value)) return put_shortest(out, value);
  if (std::isfinite(value)) return fmt::format_to(out, FMT_COMPILE("{}"), value);
  if (is_json(style)) return put_raw(out, "null");
  if (std::isnan(value)) return put_raw(out, "NaN");
  return put_raw(out, value > 0 ? "Inf" : "-Inf");
}

char* put_hex(char* out, std::string_view bytes) {
  for (const unsigned char byte : bytes) out = fmt::format_to(out, "\\x{:02x}", byte);
  return out;
}

/// Backslash escapes, which TSV and JSON share but for their numeric form.
char* put_escaped(char* out, std::string_view text, bool json) {
  constexpr std::string_view kNamed = "\t\n\r\\\"";
  constexpr std::string_view kLetters = "tnr\\\"";
  for (bool first = true; !text.empty(); first = false) {
    const std::size_t length = utf8_length(text);
    const std::string_view character = text.substr(0, std::max<std::size_t>(length, 1));
    text.remove_prefix(character.size());
    // Readers of TSV give a quote a meaning only at the start of a cell.
    const std::size_t named = character == "\"" && !json && !first ? kNamed.npos : kNamed.find(character.front());
    if (named != kNamed.npos) {
      *out++ = '\\';
      *out++ = kLetters[named];
    } else if (length != 0 && !is_control(character)) {
      out = put_raw(out, character);
    } else if (json) {
      out = fmt::format_to(out, "\\u{:04x}", length == 0 ? 0xFFFD : static_cast<unsigned char>(character.back()));
    } else {
      out = put_hex(out, character);
    }
  }
  return out;
}

/// RFC 4180. Semicolons and tabs are quoted too, since spreadsheets in many countries split cells there. What a
/// terminal would act on, or a reader of UTF-8 stop at, is spelled in hex.
char* put_csv(char* out, std::string_view text) {
  const bool plain = is_plain(text);
  const bool quoted = !plain && text.find_first_of(",;\t\"\r\n") != text.npos;
  if (quoted) *out++ = '"';
  if (is_formula(text)) *out++ = '\'';
  if (plain) return put_raw(out, text);
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const std::string_view character = text.substr(0, std::max<std::size_t>(length, 1));
    text.remove_prefix(character.size());
    if (character == "\"") *out++ = '"';
    const bool is_layout = character == "\t" || character == "\r" || character == "\n";
    out = is_layout || (length != 0 && !is_control(character)) ? put_raw(out, character) : put_hex(out, character);
  }
  if (quoted) *out++ = '"';
  return out;
}

}  // namespace

bool is_formula(std::string_view text) {
  while (!text.empty() && static_cast<unsigned char>(text.front()) <= ' ') text.remove_prefix(1);
  if (text.starts_with('=') || text.starts_with('@')) return true;
  return (text.starts_with('+') || text.starts_with('-')) && text.find_first_not_of("0123456789.", 1) != text.npos;
}

// It has no early exit, so that it vectorises.
bool is_plain(std::string_view text) {
  unsigned char special = 0;
  for (const unsigned char byte : text) {
    special |= static_cast<unsigned char>((byte < ' ') | (byte > '~') | (byte == '"') | (byte == '\\') | (byte == ',') |
                                          (byte == ';'));
  }
  return special == 0;
}

char* put_cell(char* out, std::int64_t value, TableStyle /*style*/) {
  return std::to_chars(out, out + kNumberRoom, value).ptr;
}

char* put_cell(char* out, float value, TableStyle style) { return put_real(out, value, style); }
char* put_cell(char* out, double value, TableStyle style) { return put_real(out, value, style); }

char* put_cell(char* out, std::string_view text, TableStyle style) {
  if (style == TableStyle::csv) return put_csv(out, text);
  const bool json = is_json(style);
  if (json) *out++ = '"';
  out = is_plain(text) ? put_raw(out, text) : put_escaped(out, text, json);
  if (json) *out++ = '"';
  return out;
}

}  // namespace sigmill
