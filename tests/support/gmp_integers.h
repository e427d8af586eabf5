// GMP's integers beside ours, and operands that strain a product.
#pragma once

#include <gmpxx.h>
#include <sigmill/filters/exact.h>

#include <random>

namespace sigmill::test {

inline mpz_class to_gmp(const Integer& number) {
  mpz_class value;
  mpz_import(value.get_mpz_t(), number.limbs().size(), -1, sizeof(std::uint64_t), 0, 0, number.limbs().data());
  return number.negative() ? mpz_class(-value) : value;
}

/// Bit i is set where `is_set(i)`.
template <class IsSet>
Integer integer_of_bits(std::size_t bits, IsSet is_set, bool negative = false) {
  std::vector<std::uint64_t> limbs(bits / 64 + 1);
  for (std::size_t i = 0; i < bits; ++i) limbs[i / 64] |= std::uint64_t{is_set(i)} << i % 64;
  return Integer::from_limbs(std::move(limbs), negative);
}

inline Integer all_ones(std::size_t bits) {
  return integer_of_bits(bits, [](std::size_t) { return true; });
}

/// Of just so many bits, and either sign.
inline Integer random_integer(std::size_t bits, std::mt19937_64& random) {
  std::vector<std::uint64_t> limbs((bits + 63) / 64);
  for (std::uint64_t& limb : limbs) limb = random();
  if (bits > 0) limbs.back() = (limbs.back() | std::uint64_t{1} << 63) >> (64 * limbs.size() - bits);
  return Integer::from_limbs(std::move(limbs), random() % 2 == 0);
}

/// Balanced digits of this width that are all about as large as can be: of one sign, or of each in turn.
inline Integer extreme_digits(std::size_t bits, std::size_t digit_bits, bool alternating) {
  return integer_of_bits(bits, [=](std::size_t i) {
    return (i % digit_bits == digit_bits - 1) == (alternating && i / digit_bits % 2 == 1);
  });
}

}  // namespace sigmill::test
