// Signed integers, on top of natural numbers.
#include <sigmill/filters/exact.h>

#include "filters/exact/multiplier.h"
#include "filters/exact/squaring.h"

namespace sigmill {

Integer Integer::from_limbs(std::vector<std::uint64_t> limbs, bool negative) {
  Integer number;
  number.limbs_ = std::move(limbs);
  exact::trim(number.limbs_);
  number.negative_ = negative && !number.limbs_.empty();
  return number;
}

std::uint64_t Integer::bits() const { return exact::bit_count(limbs_); }

Integer& Integer::add(const Integer& other, bool negative) {
  if (negative == negative_) {
    exact::add(limbs_, other.limbs_);
  } else if (exact::compare(limbs_, other.limbs_) >= 0) {
    exact::subtract(limbs_, other.limbs_);
  } else {
    // The difference wraps round, and its two's complement is the magnitude.
    constexpr exact::Limb kOne[] = {1};
    limbs_.resize(other.limbs_.size());
    exact::subtract_within(limbs_, other.limbs_);
    for (exact::Limb& limb : limbs_) limb = ~limb;
    exact::add_within(limbs_, kOne);
    exact::trim(limbs_);
    negative_ = negative;
  }
  negative_ = negative_ && !limbs_.empty();
  return *this;
}

Integer multiply(const Integer& a, const Integer& b, const ExactOptions& options) {
  exact::Multiplier multiplier(exact::method_without_matrices(options));
  const auto bits = static_cast<double>(a.bits() == 0 || b.bits() == 0 ? 0 : a.bits() + b.bits());
  exact::expect_room(options, 1, bits, bits);
  return multiplier.multiply(a, b);
}

Integer power(const Integer& base, const Integer& exponent, const ExactOptions& options) {
  exact::Multiplier multiplier(exact::method_without_matrices(options));
  const double times = exact::exponent_as_double(exponent);
  if (times == 0) return 1;
  const double bits = base.bits() <= 1 ? 1 : times * exact::log2_of(base);
  exact::expect_room(options, 1, bits, bits);
  return exact::power_by_squaring(base, exponent,
                                  [&](const Integer& a, const Integer& b) { return multiplier.multiply(a, b); });
}

}  // namespace sigmill
