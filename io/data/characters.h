// What readers, writers and messages need to know about the characters in users' text.
#pragma once

#include <sigmill/filters/core.h>

#include <string>
#include <string_view>

namespace sigmill {

inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

constexpr bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
constexpr bool is_ascii_letter(char byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'; }

/// In a file of sequences or of patterns.
constexpr bool starts_comment(char byte) { return byte == ';' || byte == '#'; }

/// Of ASCII letters, in any locale.
inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter | 0x20) : letter;
  return lower;
}

/// The bytes in the first character of `text`, or 0 if that is not well-formed UTF-8 (Unicode, table 3-7).
inline std::size_t utf8_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = 2 + std::size_t{lead >= 0xE0} + std::size_t{lead >= 0xF0};
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  for (std::size_t index = 1; index < length; ++index) {
    if ((text[index] & 0xC0) != 0x80) return 0;
  }
  const auto second = static_cast<unsigned char>(text[1]);
  const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
  const bool no_character = (lead == 0xED && second > 0x9F) || (lead == 0xF4 && second > 0x8F);
  return overlong || no_character ? 0 : length;
}

/// Text that is not well-formed UTF-8 is taken as Latin-1.
inline std::string as_utf8(std::string_view text) {
  std::string_view rest = text;
  while (!rest.empty() && utf8_length(rest) > 0) rest.remove_prefix(utf8_length(rest));
  if (rest.empty()) return std::string(text);
  std::string widened;
  for (const unsigned char byte : text) {
    if (byte >= 0x80) widened += static_cast<char>(0xC0 | byte >> 6);
    widened += static_cast<char>(byte >= 0x80 ? byte & 0xBF : byte);
  }
  return widened;
}

/// Whether a terminal would act on this UTF-8 character.
inline bool is_control(std::string_view character) {
  const auto last = static_cast<unsigned char>(character.back());
  return character.size() == 1 ? last < ' ' || last == 0x7F : character.front() == '\xC2' && last < 0xA0;
}

/// For a file that must be UTF-8: its start without a byte-order mark. Throws Error if that is UTF-16's.
inline std::string_view without_byte_order_mark(std::string_view text) {
  if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff")) throw Error("it is UTF-16; save it as UTF-8");
  return text.substr(text.starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0);
}

}  // namespace sigmill
