// Products of integers, by whichever of schoolbook, Karatsuba and the FFT is cheapest at their size.
#pragma once

#include <sigmill/filters/exact.h>

#include "filters/exact/fft_product.h"

namespace sigmill::exact {

/// In limbs of the shorter operand. Chosen with exact_bench.
inline constexpr std::size_t kKaratsubaFrom = 24;
inline constexpr std::size_t kFftFrom = 30;
inline constexpr std::size_t kFftWithPlanningFrom = 400;

/// It keeps plans and memory between products, so one serves a whole computation, on one thread.
class Multiplier {
 public:
  explicit Multiplier(ProductMethod method = ProductMethod::automatic) : method_(method) {}

  /// `out` has as many limbs as both operands. A large product is checked modulo a prime.
  void multiply(LimbSpan a, LimbSpan b, std::span<Limb> out);

  Limbs multiply(LimbSpan a, LimbSpan b);
  Integer multiply(const Integer& a, const Integer& b);

 private:
  ProductMethod method_;
  FftProduct fft_;
  std::size_t middling_products_ = 0;
};

/// A sum of products, which allocates nothing for each.
class ProductSum {
 public:
  explicit ProductSum(Multiplier& multiplier) : multiplier_(multiplier) {}

  void add(const Integer& a, const Integer& b);

  /// It starts again from zero.
  Integer take();

 private:
  Multiplier& multiplier_;
  Limbs by_sign_[2];
  Limbs product_;
};

/// Rough nanoseconds for one product, and for one sum with its allocation. Only their ratios matter.
double product_cost(double limbs_a, double limbs_b);
inline double sum_cost(double limbs) { return 40 + limbs; }

/// The sizes of a polynomial's coefficients or a matrix's entries.
struct Sizes {
  explicit Sizes(std::span<const Integer> numbers);

  double count = 0;
  double nonzero = 0;
  double mean_limbs = 0;  ///< Of those that are not zero.
  std::uint64_t most_bits = 0;
};

/// Throws ResultTooLarge unless a result of so many numbers and bits can be made and printed, where the largest product
/// of two integers on the way has `product_bits`.
void expect_room(const ExactOptions& options, double numbers, double bits, double product_bits);

}  // namespace sigmill::exact
