// The spellings of option values. Each parser throws Error with the cause and an example.
#pragma once

#include <cstdint>
#include <string_view>

namespace sigmill {

/// No size is larger, so sums and products of a few sizes cannot overflow.
inline constexpr double kLargestSide = 0x1p40;

double parse_number(std::string_view text);
std::int64_t parse_integer(std::string_view text);

/// 200M, 1.5GiB: the prefixes are powers of 1,024.
std::int64_t parse_bytes(std::string_view text);

/// 5, 5x9 or 20ms. Without an `x` both sides are equal.
struct Sides {
  double width = 0;
  double height = 0;
  bool paired = false;
  bool seconds = false;
};
Sides parse_sides(std::string_view text, bool whole);

/// Whether a value is spelled as 50Hz or 4k.
bool has_frequency_unit(std::string_view text);

/// "mirror" of "mirror=reflect101".
constexpr std::string_view first_name(std::string_view names) { return names.substr(0, names.find('=')); }

}  // namespace sigmill
