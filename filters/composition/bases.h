// Which bases a text holds. Case is ignored, U is T, and any other symbol is no base.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace sigmill {

inline constexpr std::size_t kBases = 4;

struct BaseCounts {
  std::int64_t g = 0;
  std::int64_t c = 0;
  std::int64_t weak = 0;  ///< A and T.

  BaseCounts operator+(const BaseCounts& more) const { return {g + more.g, c + more.c, weak + more.weak}; }
  BaseCounts operator-(const BaseCounts& less) const { return {g - less.g, c - less.c, weak - less.weak}; }
  bool operator==(const BaseCounts&) const = default;

  /// Both are NaN where they would divide by zero.
  double gc() const;
  double skew() const;
};

BaseCounts count_bases(std::string_view text);

/// Writes 1 where the text has base number `base` of ACGT, and 0 elsewhere.
template <class T>
void indicate_base(std::string_view text, std::size_t base, std::span<T> out) {
  const char letter = "acgt"[base];
  const char twin = "acgu"[base];
  for (std::size_t i = 0; i < text.size(); ++i) {
    const int lower = text[i] | 0x20;
    out[i] = static_cast<T>(int{lower == letter} | int{lower == twin});
  }
}

}  // namespace sigmill
