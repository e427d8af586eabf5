#include "filters/exact/multiplier.h"

#include <algorithm>
#include <cmath>

#include "filters/exact/residue.h"

namespace sigmill::exact {
namespace {

/// O(n²). Each column of the long multiplication is summed in three limbs, so the result is written once.
void schoolbook(LimbSpan a, LimbSpan b, std::span<Limb> out) {
  TwoLimbs sum = 0;
  for (std::size_t column = 0; column < out.size(); ++column) {
    Limb overflow = 0;
    const std::size_t end = std::min(column + 1, a.size());
    for (std::size_t i = column + 1 - std::min(column + 1, b.size()); i < end; ++i) {
      overflow += __builtin_add_overflow(sum, TwoLimbs{a[i]} * b[column - i], &sum) ? 1 : 0;
    }
    out[column] = static_cast<Limb>(sum);
    sum = TwoLimbs{overflow} << kLimbBits | sum >> kLimbBits;
  }
}

/// O(n^1.58): with a = a0 + a1·B and b likewise, the middle term is (a0 + a1)(b0 + b1) − a0·b0 − a1·b1.
void karatsuba(LimbSpan a, LimbSpan b, std::span<Limb> out) {
  if (a.size() < b.size()) std::swap(a, b);
  if (b.size() < kKaratsubaFrom) return schoolbook(a, b, out);
  const std::size_t half = divide_up(a.size(), 2);
  if (b.size() <= half) {
    Limbs upper(out.size() - half);
    std::ranges::fill(out, 0);
    karatsuba(a.first(half), b, out.first(half + b.size()));
    karatsuba(a.subspan(half), b, upper);
    add_within(out.subspan(half), upper);
    return;
  }
  Limbs scratch(4 * (half + 1));
  const auto sum_of_halves = [&](LimbSpan value, std::size_t place) {
    const std::span<Limb> sum = std::span(scratch).subspan(place * (half + 1), half + 1);
    std::copy_n(value.begin(), half, sum.begin());
    add_within(sum, value.subspan(half));
    return sum;
  };
  const std::span<Limb> middle = std::span(scratch).last(2 * (half + 1));
  karatsuba(sum_of_halves(a, 0), sum_of_halves(b, 1), middle);
  karatsuba(a.first(half), b.first(half), out.first(2 * half));
  karatsuba(a.subspan(half), b.subspan(half), out.subspan(2 * half));
  subtract_within(middle, out.first(2 * half));
  subtract_within(middle, out.subspan(2 * half));
  add_within(out.subspan(half), trimmed(middle));
}

}  // namespace

void Multiplier::multiply(LimbSpan a, LimbSpan b, std::span<Limb> out) {
  constexpr std::size_t kProductsToRepayAPlan = 16;
  const std::size_t shorter = std::min(a.size(), b.size());
  const bool automatic = method_ == ProductMethod::automatic;
  const bool repays = shorter >= kFftFrom && (++middling_products_ > kProductsToRepayAPlan ||
                                              a.size() * b.size() >= kFftWithPlanningFrom * kFftWithPlanningFrom);
  if (shorter > 0 && (automatic ? repays : method_ == ProductMethod::fft)) {
    fft_.multiply(a, b, out);
  } else if (method_ == ProductMethod::schoolbook) {
    schoolbook(a, b, out);
  } else {
    karatsuba(a, b, out);
  }
  if (shorter >= kFftWithPlanningFrom) Residue::of(out).expect(Residue::of(a) * Residue::of(b));
}

Limbs Multiplier::multiply(LimbSpan a, LimbSpan b) {
  Limbs product(a.size() + b.size());
  multiply(a, b, product);
  trim(product);
  return product;
}

Integer Multiplier::multiply(const Integer& a, const Integer& b) {
  return Integer::from_limbs(multiply(a.limbs(), b.limbs()), a.negative() != b.negative());
}

void ProductSum::add(const Integer& a, const Integer& b) {
  if (a.limbs().empty() || b.limbs().empty()) return;
  product_.resize(a.limbs().size() + b.limbs().size());
  multiplier_.multiply(a.limbs(), b.limbs(), product_);
  exact::add(by_sign_[a.negative() != b.negative() ? 1 : 0], product_);
}

Integer ProductSum::take() {
  const bool negative = compare(by_sign_[0], by_sign_[1]) < 0;
  Limbs magnitude = by_sign_[negative ? 1 : 0];
  subtract(magnitude, by_sign_[negative ? 0 : 1]);
  for (Limbs& part : by_sign_) part.clear();
  return Integer::from_limbs(std::move(magnitude), negative);
}

double product_cost(double limbs_a, double limbs_b) {
  const double limbs = limbs_a + limbs_b;
  return 10 + std::min(0.7 * limbs_a * limbs_b, 150 + 1.1 * limbs * std::log2(limbs + 2));
}

Sizes::Sizes(std::span<const Integer> numbers) : count(static_cast<double>(numbers.size())) {
  for (const Integer& number : numbers) {
    nonzero += number.limbs().empty() ? 0 : 1;
    mean_limbs += static_cast<double>(number.limbs().size());
    most_bits = std::max(most_bits, number.bits());
  }
  mean_limbs /= std::max(nonzero, 1.0);
}

void expect_room(const ExactOptions& options, double numbers, double bits, double product_bits) {
  // The result stands beside its operands and their sums. A product takes two transforms of 16 bytes for every 18 to 28
  // bits, and so does the largest step of printing it.
  constexpr double kBytesPerNumber = 64;
  constexpr double kCopies = 5;
  constexpr double kTransformCopies = 24;
  const double bytes = kCopies * (numbers * kBytesPerNumber + bits / 8) + kTransformCopies * product_bits / 8;
  if (!(bytes <= static_cast<double>(options.max_bytes))) throw ResultTooLarge(bits, bytes);
}

}  // namespace sigmill::exact
