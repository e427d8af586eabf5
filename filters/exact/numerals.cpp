// Integers from text and to it. Decimal digits are halved again and again at powers of ten, so the work is a few
// products of each size: O(n log² n). Printing divides by Barrett's method, with reciprocals from Newton's iteration.
#include <sigmill/filters/exact.h>

#include <algorithm>
#include <charconv>

#include "filters/exact/multiplier.h"

namespace sigmill {
namespace exact {
namespace {

constexpr std::size_t kLimbDigits = 19;
constexpr Limb kLimbTen = 10'000'000'000'000'000'000U;
constexpr std::size_t kLimbHexDigits = 16;

/// Up to here the quadratic methods are faster. Chosen with exact_bench.
constexpr std::size_t kMostLeafDigits = 30 * kLimbDigits;

void multiply_and_add(Limbs& value, Limb factor, Limb carry) {
  for (Limb& limb : value) {
    const TwoLimbs product = TwoLimbs{limb} * factor + carry;
    limb = static_cast<Limb>(product);
    carry = static_cast<Limb>(product >> kLimbBits);
  }
  if (carry != 0) value.push_back(carry);
}

Limb limb_in(std::string_view digits, int base) {
  Limb limb = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), limb, base);
  return limb;
}

Limbs read_leaf(std::string_view digits) {
  Limbs value;
  for (std::size_t count = digits.size() % kLimbDigits; !digits.empty(); count = kLimbDigits) {
    multiply_and_add(value, kLimbTen, limb_in(digits.substr(0, count), 10));
    digits.remove_prefix(count);
  }
  return value;
}

/// The digits end at `end`, in text that is all zeros.
void write_leaf(Limbs value, char* end) {
  for (; !value.empty(); end -= value.empty() ? 0 : kLimbDigits) {
    Limb rest = 0;
    for (std::size_t i = value.size(); i-- > 0;) {
      const auto quotient = static_cast<Limb>((TwoLimbs{rest} << kLimbBits | value[i]) / kLimbTen);
      rest = std::exchange(value[i], quotient) - quotient * kLimbTen;
    }
    trim(value);
    char digits[kLimbDigits];
    std::copy_backward(digits, std::to_chars(digits, digits + kLimbDigits, rest).ptr, end);
  }
}

/// The powers of ten at which a number of so many digits is halved.
class Halvings {
 public:
  explicit Halvings(std::size_t digits) : leaf_digits_(digits) {
    std::size_t levels = 0;
    for (; leaf_digits_ > kMostLeafDigits; ++levels) leaf_digits_ = divide_up(leaf_digits_, 2);
    if (levels > 0) powers_.push_back(read_leaf("1" + std::string(leaf_digits_, '0')));
    while (powers_.size() < levels) powers_.push_back(multiplier_.multiply(powers_.back(), powers_.back()));
    reciprocals_.resize(levels);
  }

  Limbs read(std::string_view digits) { return read(digits, powers_.size()); }
  void write(Limbs value, char* end) { write(std::move(value), end, powers_.size()); }

 private:
  Limbs read(std::string_view digits, std::size_t levels) {
    if (levels-- == 0) return read_leaf(digits);
    const std::size_t upper = digits.size() - std::min(digits.size(), leaf_digits_ << levels);
    Limbs value = multiplier_.multiply(read(digits.substr(0, upper), levels), powers_[levels]);
    add(value, read(digits.substr(upper), levels));
    return value;
  }

  void write(Limbs value, char* end, std::size_t levels) {
    if (levels-- == 0) return write_leaf(std::move(value), end);
    Limbs upper = divide(value, levels);
    if (!upper.empty()) write(std::move(upper), end - (leaf_digits_ << levels), levels);
    write(std::move(value), end, levels);
  }

  /// 4^n / divisor for a divisor of n bits, to within a few units.
  Limbs reciprocal(const Limbs& divisor) {
    constexpr std::uint64_t kGuardBits = 5;
    const std::uint64_t bits = bit_count(divisor);
    if (bits < kLimbBits - 1) return {static_cast<Limb>((TwoLimbs{1} << 2 * bits) / divisor[0])};
    const std::uint64_t known = bits / 2 + kGuardBits;
    const Limbs rough = reciprocal(bits_from(divisor, bits - known));
    Limbs better = shifted_left(rough, bits - known + 1);
    subtract(better, bits_from(multiplier_.multiply(divisor, multiplier_.multiply(rough, rough)), 2 * known));
    return better;
  }

  /// Returns the quotient and leaves the remainder. The value is below the power's square.
  Limbs divide(Limbs& value, std::size_t level) {
    constexpr Limb kOne[] = {1};
    const Limbs& power = powers_[level];
    const std::uint64_t bits = bit_count(power);
    if (reciprocals_[level].empty()) reciprocals_[level] = reciprocal(power);
    Limbs quotient = bits_from(multiplier_.multiply(bits_from(value, bits - 1), reciprocals_[level]), bits + 1);
    Limbs taken = multiplier_.multiply(quotient, power);
    for (; compare(taken, value) > 0; subtract(quotient, kOne)) subtract(taken, power);
    for (subtract(value, taken); compare(value, power) >= 0; add(quotient, kOne)) subtract(value, power);
    return quotient;
  }

  std::size_t leaf_digits_;
  Multiplier multiplier_;
  std::vector<Limbs> powers_;  // 10^(leaf_digits_ · 2^level)
  std::vector<Limbs> reciprocals_;
};

Limbs read_hexadecimal(std::string_view digits) {
  Limbs value;
  for (; !digits.empty(); digits.remove_suffix(std::min(digits.size(), kLimbHexDigits))) {
    value.push_back(limb_in(digits.substr(digits.size() - std::min(digits.size(), kLimbHexDigits)), 16));
  }
  return value;
}

/// Puts the prefix in place of the leading zeros, of which one stays for zero itself.
std::string with_prefix(std::string digits, std::string_view prefix) {
  return std::move(digits.replace(0, std::min(digits.find_first_not_of('0'), digits.size() - 1), prefix));
}

}  // namespace
}  // namespace exact

Integer Integer::parse(std::string_view text) {
  std::string_view digits = text.substr(text.starts_with('-') || text.starts_with('+') ? 1 : 0);
  const bool hexadecimal = digits.starts_with("0x") || digits.starts_with("0X");
  digits.remove_prefix(hexadecimal ? 2 : 0);
  const auto stray = std::ranges::find_if_not(digits, [hexadecimal](char symbol) {
    return (symbol >= '0' && symbol <= '9') || (hexadecimal && (symbol | ' ') >= 'a' && (symbol | ' ') <= 'f');
  });
  if (digits.empty() || stray != digits.end()) {
    throw Error("an integer needs a digit at character " + std::to_string(text.size() - (digits.end() - stray) + 1));
  }
  return from_limbs(hexadecimal ? exact::read_hexadecimal(digits) : exact::Halvings(digits.size()).read(digits),
                    text.starts_with('-'));
}

std::string Integer::decimal() const {
  constexpr double kDigitsPerBit = 0.30103;  // A little over log10(2).
  std::string digits(static_cast<std::size_t>(static_cast<double>(bits()) * kDigitsPerBit) + 1, '0');
  exact::Halvings(digits.size()).write(limbs_, digits.data() + digits.size());
  return exact::with_prefix(std::move(digits), negative_ ? "-" : "");
}

std::string Integer::hexadecimal() const {
  std::string digits(limbs_.size() * exact::kLimbHexDigits + 1, '0');
  for (std::size_t i = 0; i + 1 < digits.size(); ++i) {
    digits[digits.size() - 1 - i] =
        "0123456789abcdef"[limbs_[i / exact::kLimbHexDigits] >> i % exact::kLimbHexDigits * 4 & 15];
  }
  return exact::with_prefix(std::move(digits), negative_ ? "-0x" : "0x");
}

}  // namespace sigmill
