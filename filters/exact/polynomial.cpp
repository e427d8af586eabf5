// Products of polynomials: term by term, by Karatsuba's three half-size products, or by FFT. For the last, each is
// evaluated at a power of two so large that the product's coefficients lie side by side in one integer (Kronecker
// 1882).
#include <sigmill/filters/exact.h>

#include <algorithm>
#include <bit>

#include "filters/exact/multiplier.h"
#include "filters/exact/residue.h"
#include "filters/exact/squaring.h"

namespace sigmill {
namespace exact {
namespace {

using Terms = std::span<const Integer>;

/// Room for any coefficient of the product, with its sign.
std::uint64_t slot_bits(Terms a, Terms b) {
  return Sizes(a).most_bits + Sizes(b).most_bits + std::bit_width(std::min(a.size(), b.size())) + 1;
}

Integer packed(Terms terms, std::uint64_t slot) {
  Limbs by_sign[2];
  for (Limbs& part : by_sign) part.resize(terms.size() * slot / kLimbBits + 2);
  for (std::size_t i = 0; i < terms.size(); ++i)
    place_bits(by_sign[terms[i].negative() ? 1 : 0], i * slot, terms[i].limbs());
  return Integer::from_limbs(std::move(by_sign[0])) - Integer::from_limbs(std::move(by_sign[1]));
}

/// A slot with its top bit set is a negative coefficient, which has borrowed from the next.
std::vector<Integer> unpacked(const Integer& number, std::uint64_t slot, std::size_t count) {
  constexpr Limb kOne[] = {1};
  const Limbs whole_slot = shifted_left(kOne, slot);
  std::vector<Integer> terms(count);
  bool borrowed = false;
  for (std::size_t i = 0; i < count; ++i) {
    Limbs bits = bits_from(number.limbs(), i * slot, slot);
    if (borrowed) add(bits, kOne);
    borrowed = bit_count(bits) >= slot;
    if (borrowed) {
      const Limbs taken = std::exchange(bits, whole_slot);
      subtract(bits, taken);
    }
    terms[i] = Integer::from_limbs(std::move(bits), borrowed != number.negative());
  }
  return terms;
}

class PolynomialMultiplier {
 public:
  explicit PolynomialMultiplier(const ExactOptions& options)
      : method_(method_without_matrices(options)),
        numbers_(method_ == ProductMethod::fft ? method_ : ProductMethod::automatic) {}

  Polynomial operator()(const Polynomial& a, const Polynomial& b) {
    Polynomial product{multiply(a.coefficients, b.coefficients)};
    Residue::at_a_point(product.coefficients)
        .expect(Residue::at_a_point(a.coefficients) * Residue::at_a_point(b.coefficients));
    return product;
  }

 private:
  std::vector<Integer> multiply(Terms a, Terms b) {
    if (a.size() < b.size()) std::swap(a, b);
    const ProductMethod method = method_ == ProductMethod::automatic ? cheapest(a, b) : method_;
    if (method == ProductMethod::fft) return by_packing(a, b);
    return method == ProductMethod::karatsuba && b.size() > 1 ? by_halves(a, b) : term_by_term(a, b);
  }

  static ProductMethod cheapest(Terms a, Terms b) {
    const Sizes first(a);
    const Sizes second(b);
    const double product = product_cost(first.mean_limbs, second.mean_limbs);
    const double sum = sum_cost(first.mean_limbs + second.mean_limbs);
    const double slot = static_cast<double>(slot_bits(a, b)) / kLimbBits;
    const double by_terms = first.count * second.nonzero * product;
    const double by_halves = first.count * std::pow(second.count, 0.585) * (product + 8 * sum);
    const double by_packing =
        product_cost(first.count * slot, second.count * slot) + (first.count + second.count) * sum;
    if (by_packing < std::min(by_terms, by_halves)) return ProductMethod::fft;
    return by_halves < by_terms ? ProductMethod::karatsuba : ProductMethod::schoolbook;
  }

  std::vector<Integer> term_by_term(Terms a, Terms b) {
    std::vector<std::size_t> used;
    for (std::size_t j = 0; j < b.size(); ++j) {
      if (b[j].bits() > 0) used.push_back(j);
    }
    std::vector<Integer> product(a.size() + b.size() - 1);
    ProductSum sum(numbers_);
    for (std::size_t k = 0; k < product.size(); ++k) {
      const std::size_t least = k + 1 - std::min(k + 1, a.size());
      for (auto j = std::ranges::lower_bound(used, least); j != used.end() && *j <= k; ++j) sum.add(a[k - *j], b[*j]);
      product[k] = sum.take();
    }
    return product;
  }

  std::vector<Integer> by_halves(Terms a, Terms b) {
    const std::size_t half = divide_up(a.size(), 2);
    std::vector<Integer> product(a.size() + b.size() - 1);
    const auto add_at = [&](std::size_t first, const std::vector<Integer>& terms) {
      for (std::size_t i = 0; i < terms.size() && first + i < product.size(); ++i) product[first + i] += terms[i];
    };
    if (b.size() <= half) {
      add_at(0, multiply(a.first(half), b));
      add_at(half, multiply(a.subspan(half), b));
      return product;
    }
    const auto sum_of_halves = [half](Terms terms) {
      std::vector<Integer> sum(terms.begin(), terms.begin() + static_cast<std::ptrdiff_t>(half));
      for (std::size_t i = half; i < terms.size(); ++i) sum[i - half] += terms[i];
      return sum;
    };
    std::vector<Integer> middle = multiply(sum_of_halves(a), sum_of_halves(b));
    const auto take_outer = [&](std::size_t first, const std::vector<Integer>& terms) {
      for (std::size_t i = 0; i < terms.size(); ++i) middle[i] -= terms[i];
      add_at(first, terms);
    };
    take_outer(0, multiply(a.first(half), b.first(half)));
    take_outer(2 * half, multiply(a.subspan(half), b.subspan(half)));
    add_at(half, middle);
    return product;
  }

  std::vector<Integer> by_packing(Terms a, Terms b) {
    const std::uint64_t slot = slot_bits(a, b);
    const Integer first = packed(a, slot);
    const bool squares = a.data() == b.data() && a.size() == b.size();
    return unpacked(squares ? numbers_.multiply(first, first) : numbers_.multiply(first, packed(b, slot)), slot,
                    a.size() + b.size() - 1);
  }

  ProductMethod method_;
  Multiplier numbers_;
};

void expect_terms(const Polynomial& polynomial) {
  if (polynomial.coefficients.empty()) throw Error("a polynomial needs at least one coefficient");
}

}  // namespace
}  // namespace exact

Polynomial multiply(const Polynomial& a, const Polynomial& b, const ExactOptions& options) {
  exact::PolynomialMultiplier multiplier(options);
  for (const Polynomial* operand : {&a, &b}) exact::expect_terms(*operand);
  const auto count = static_cast<double>(a.coefficients.size() + b.coefficients.size() - 1);
  const double bits = count * static_cast<double>(exact::slot_bits(a.coefficients, b.coefficients));
  exact::expect_room(options, count, bits, bits);
  return multiplier(a, b);
}

Polynomial power(const Polynomial& base, const Integer& exponent, const ExactOptions& options) {
  exact::PolynomialMultiplier multiplier(options);
  exact::expect_terms(base);
  if (base.coefficients.size() == 1) return {{power(base.coefficients[0], exponent, options)}};
  const double times = exact::exponent_as_double(exponent);
  if (times == 0) return {{1}};
  // No coefficient outgrows this sum's power.
  Integer sum;
  for (const Integer& term : base.coefficients) sum += Integer::from_limbs(term.limbs());
  const double count = times * static_cast<double>(base.coefficients.size() - 1) + 1;
  const double bits = count * (sum.bits() <= 1 ? 1 : times * exact::log2_of(sum));
  exact::expect_room(options, count, bits, bits);
  return exact::power_by_squaring(base, exponent, std::ref(multiplier));
}

}  // namespace sigmill
