// fmt's Dragonbox (Jeon 2020) finds the digits. Most of the time would go into laying them out, so that is done here
// for numbers without an exponent.
#include "io/table/decimal_text.h"

#include <fmt/compile.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace sigmill {
namespace {

/// Halves, quarters and eighths are split side by side in one word, whose lowest byte gets the first digit.
void put_eight_digits(char* out, std::uint64_t number) {
  std::uint64_t word = number / 10'000 | number % 10'000 << 32;
  const std::uint64_t hundreds = word * 10486 >> 20 & 0x0000007F0000007F;
  word = hundreds | (word - 100 * hundreds) << 16;
  const std::uint64_t tens = word * 103 >> 10 & 0x000F000F000F000F;
  word = (tens | (word - 10 * tens) << 8) + 0x3030303030303030;
  std::memcpy(out, &word, sizeof word);
}

}  // namespace

char* put_shortest(char* out, double value) {
  const double size = std::abs(value);
  if (std::endian::native != std::endian::little || size < 1e-4 || size >= 1e15) {
    return fmt::format_to(out, FMT_COMPILE("{}"), value);
  }
  *out = '-';
  out += value < 0 ? 1 : 0;
  const auto decimal = fmt::detail::dragonbox::to_decimal(size);
  // Up to 17 digits, with the zeros that may stand before them.
  constexpr std::uint64_t kEightDigits = 100'000'000;
  char digits[24];
  std::memset(digits, '0', 8);
  digits[7] = static_cast<char>('0' + decimal.significand / (kEightDigits * kEightDigits));
  put_eight_digits(digits + 8, decimal.significand / kEightDigits % kEightDigits);
  put_eight_digits(digits + 16, decimal.significand % kEightDigits);
  const char* const point = std::end(digits) + std::min(decimal.exponent, 0);
  const char* first = digits + 7;
  while (*first == '0') ++first;
  for (first = std::min(first, point - 1); first < point; ++first) *out++ = *first;
  if (decimal.exponent >= 0) return std::fill_n(out, decimal.exponent, '0');
  *out++ = '.';
  return std::copy_n(point, -decimal.exponent, out);
}

}  // namespace sigmill
