// Arithmetic modulo the prime 2^61 − 1, in which every large product is checked. No power of two is a multiple of it,
// so one wrong digit always shows.
#pragma once

#include <sigmill/filters/exact.h>

#include "filters/exact/limbs.h"

namespace sigmill::exact {

class Residue {
 public:
  explicit Residue(TwoLimbs value = 0) : value_(static_cast<Limb>(fold(fold(value))) % kPrime) {}

  /// 2^64 is 8, and 8^61 is 1, so limbs that lie 61 apart are simply added.
  static Residue of(LimbSpan limbs) {
    Residue total;
    for (std::size_t first = 0; first < limbs.size(); first += kBits * kRounds) {
      const LimbSpan run = limbs.subspan(first, std::min(limbs.size() - first, kBits * kRounds));
      Residue part;
      for (std::size_t column = std::min(run.size(), kBits); column-- > 0;) {
        TwoLimbs sum = TwoLimbs{part.value_} * 8;
        for (std::size_t i = column; i < run.size(); i += kBits) sum += run[i];
        part = Residue(sum);
      }
      total = total + part;
    }
    return total;
  }

  static Residue of(const Integer& number) {
    const Residue magnitude = of(LimbSpan(number.limbs()));
    return number.negative() ? Residue(kPrime - magnitude.value_) : magnitude;
  }

  /// The polynomial with these coefficients, at a point that has no pattern.
  static Residue at_a_point(std::span<const Residue> coefficients) {
    Residue value;
    for (std::size_t i = coefficients.size(); i-- > 0;)
      value = value * Residue(0x1234'5679'abcd'ef03) + coefficients[i];
    return value;
  }

  static Residue at_a_point(std::span<const Integer> coefficients) {
    std::vector<Residue> residues;
    residues.reserve(coefficients.size());
    for (const Integer& coefficient : coefficients) residues.push_back(of(coefficient));
    return at_a_point(residues);
  }

  Residue operator+(Residue other) const { return Residue(value_ + other.value_); }
  Residue operator*(Residue other) const { return Residue(TwoLimbs{value_} * other.value_); }

  /// Throws Error if they differ.
  void expect(Residue other) const {
    if (value_ != other.value_)
      throw Error("a product failed its check modulo a prime; this machine's memory may be faulty");
  }

 private:
  static constexpr std::size_t kBits = 61;
  static constexpr std::size_t kRounds = 64;  // So many runs of 61 limbs stay in the first cache.
  static constexpr Limb kPrime = (Limb{1} << kBits) - 1;

  static constexpr TwoLimbs fold(TwoLimbs value) { return (value & kPrime) + (value >> kBits); }

  Limb value_;
};

}  // namespace sigmill::exact
