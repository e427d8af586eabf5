// Taking a line of text apart: its padding, its words and its numbers. None of it depends on the locale.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

inline std::string_view without_leading(std::string_view text, std::string_view symbols) {
  return text.substr(std::min(text.find_first_not_of(symbols), text.size()));
}

inline std::string_view without_outer(std::string_view text, std::string_view symbols) {
  text = without_leading(text, symbols);
  return text.substr(0, text.find_last_not_of(symbols) + 1);
}

/// Spaces and tabs. It runs on every cell of a series, where a search among symbols would be slower.
inline std::string_view without_outer_blanks(std::string_view text) {
  while (text.starts_with(' ') || text.starts_with('\t')) text.remove_prefix(1);
  while (text.ends_with(' ') || text.ends_with('\t')) text.remove_suffix(1);
  return text;
}

/// Returns whether the text started with it.
inline bool skip_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// The escape of templates and quoted cells: each of `symbols` stands twice.
inline std::string with_doubled(std::string_view symbols, std::string_view text) {
  std::string doubled;
  for (const char symbol : text) doubled.append(symbols.find(symbol) != symbols.npos ? 2 : 1, symbol);
  return doubled;
}

/// Text that was copied from a web page has no-break spaces.
inline std::string with_plain_blanks(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; (at = text.find("\xC2\xA0")) != std::string_view::npos; text.remove_prefix(at + 2)) {
    plain.append(text.substr(0, at)).push_back(' ');
  }
  return plain.append(text);
}

inline std::vector<std::string_view> split_words(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t stop = std::min(text.find_first_of(separators, start), text.size());
    if (stop > start) words.push_back(text.substr(start, stop - start));
    start = stop + 1;
  }
  return words;
}

/// Nothing unless all of the text is a number that T holds. An integer may be given a `base`.
template <class T>
std::optional<T> number_from(std::string_view text, auto... base) {
  T number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base...);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

/// Nothing unless the word is all digits.
inline std::optional<std::int64_t> whole_number(std::string_view word) {
  const std::optional<std::int64_t> number = number_from<std::int64_t>(word);
  return number >= 0 ? number : std::nullopt;
}

}  // namespace sigmill
