// Every method against GMP, around each crossover and on the operands that strain it most.
#include <numbers>

#include "filters/exact/multiplier.h"
#include "filters/exact/residue.h"
#include "tests/support/gmp_integers.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;
using enum ProductMethod;

std::vector<Integer> straining_operands(std::size_t bits, std::mt19937_64& random) {
  return {all_ones(bits), random_integer(bits, random),
          integer_of_bits(
              bits, [](std::size_t i) { return i / 64 % 2 == 0; }, true),
          integer_of_bits(bits, [bits](std::size_t i) { return i + 1 == bits; })};
}

std::vector<Integer> random_integers(std::size_t count, std::size_t bits, std::mt19937_64& random) {
  std::vector<Integer> numbers(count);
  for (Integer& number : numbers) {
    number = random() % 8 == 0 ? 0 : random() % 4 == 0 ? 0 - all_ones(bits) : random_integer(bits, random);
  }
  return numbers;
}

TEST(ExactIntegers, EveryMethodEqualsGmpAroundEachCrossover) {
  std::vector<std::size_t> lengths = {0, 1, 63, 64, 65, 1000, 50'001};
  for (const std::size_t limbs : {exact::kKaratsubaFrom, exact::kFftFrom, exact::kFftWithPlanningFrom}) {
    lengths.insert(lengths.end(), {64 * (limbs - 1), 64 * limbs - 1, 64 * limbs + 1});
  }
  std::mt19937_64 random(1);
  for (const ProductMethod method : {automatic, schoolbook, karatsuba, fft}) {
    exact::Multiplier reused(method);
    for (const std::size_t bits_a : lengths) {
      for (const std::size_t bits_b : lengths) {
        const std::vector<Integer> as = straining_operands(bits_a, random);
        const std::vector<Integer> bs = straining_operands(bits_b, random);
        for (std::size_t i = 0; i < as.size(); ++i) {
          ASSERT_TRUE(to_gmp(reused.multiply(as[i], bs[i])) == to_gmp(as[i]) * to_gmp(bs[i]))
              << bits_a << " x " << bits_b;
        }
        ASSERT_TRUE(to_gmp(multiply(as[0], bs[1], {method})) == to_gmp(as[0]) * to_gmp(bs[1]));
      }
    }
  }
}

TEST(ExactIntegers, TheWorstDigitsStayWithinTheBoundOnEveryLevel) {
  for_each_simd_level([] {
    exact::FftProduct product;
    for (std::size_t limbs = 1; limbs < 12'000; limbs += limbs / 3 + 1) {
      for (const std::size_t other : {limbs, limbs / 50 + 1}) {
        const exact::FftShape shape = exact::fft_shape(64 * limbs, 64 * other);
        const double bound = exact::rounding_bound(64 * limbs, 64 * other, shape);
        ASSERT_LT(bound, 0.5);
        for (const bool alternating : {false, true}) {
          const Integer a = extreme_digits(64 * limbs, shape.digit_bits, alternating);
          const Integer b = extreme_digits(64 * other, shape.digit_bits, alternating);
          const Integer& second = other == limbs && alternating ? a : b;
          exact::Limbs out(a.limbs().size() + b.limbs().size());
          product.multiply(a.limbs(), second.limbs(), out);
          ASSERT_TRUE(to_gmp(Integer::from_limbs(out)) == to_gmp(a) * to_gmp(b)) << limbs << " x " << other;
          ASSERT_LE(product.last_error(), bound / 10);
        }
      }
    }
  });
}

TEST(ExactIntegers, ResiduesEqualGmpsAndShowOneWrongBit) {
  std::mt19937_64 random(2);
  for (const std::size_t limbs : {0, 1, 60, 61, 62, 3904, 3905, 9000}) {
    for (const Integer& number : straining_operands(64 * limbs, random)) {
      const exact::Residue expected(mpz_fdiv_ui(to_gmp(number).get_mpz_t(), (std::uint64_t{1} << 61) - 1));
      EXPECT_NO_THROW(exact::Residue::of(number).expect(expected));
      EXPECT_THROW(exact::Residue::of(number + 1024).expect(expected), Error);
    }
  }
}

TEST(ExactIntegers, SumsAndPowersEqualGmp) {
  std::mt19937_64 random(3);
  const std::vector<Integer> numbers = {
      0, 1, -1, INT64_MIN, all_ones(128), 0 - all_ones(128), random_integer(700, random)};
  for (const Integer& a : numbers) {
    for (const Integer& b : numbers) {
      EXPECT_TRUE(to_gmp(a + b) == to_gmp(a) + to_gmp(b) && to_gmp(a - b) == to_gmp(a) - to_gmp(b));
    }
    EXPECT_EQ(a - Integer(a), 0);
    for (const unsigned exponent : {0, 1, 2, 7, 100}) {
      mpz_class expected;
      mpz_pow_ui(expected.get_mpz_t(), to_gmp(a).get_mpz_t(), exponent);
      EXPECT_TRUE(to_gmp(power(a, exponent)) == expected);
    }
  }
  EXPECT_EQ(power(Integer(-1), all_ones(2000)), -1);
}

TEST(ExactIntegers, NumeralsEqualGmpsBothWays) {
  std::mt19937_64 random(4);
  std::vector<Integer> numbers = {0};
  for (const std::size_t digits : {1, 18, 19, 20, 38, 569, 570, 571, 1140, 1141, 2283, 9999, 60'000}) {
    const Integer ten = power(Integer(10), static_cast<std::int64_t>(digits));
    numbers.insert(numbers.end(),
                   {ten, ten - 1, 0 - ten - 1, all_ones(digits * 3), random_integer(digits * 3, random)});
  }
  for (const Integer& number : numbers) {
    ASSERT_TRUE(number.decimal() == to_gmp(number).get_str()) << number.bits();
    ASSERT_TRUE(Integer::parse(number.decimal()) == number) << number.bits();
    ASSERT_TRUE(mpz_class(number.hexadecimal(), 0) == to_gmp(number));
    ASSERT_TRUE(Integer::parse(number.hexadecimal()) == number);
  }
  EXPECT_EQ(Integer::parse("-000"), 0);
  EXPECT_EQ(Integer(UINT64_MAX), all_ones(64));
  EXPECT_EQ(Integer::parse("+0XfF").hexadecimal(), "0xff");
  EXPECT_THAT(error_of([] { Integer::parse("-12a"); }), HasSubstr("character 4"));
  EXPECT_THAT(error_of([] { Integer::parse("0x"); }), HasSubstr("character 3"));
}

TEST(ExactPolynomials, EveryMethodEqualsTheSumsInGmp) {
  std::mt19937_64 random(5);
  for (const std::size_t bits : {1, 31, 64, 4000}) {
    for (const auto& [first, second] : {std::pair(1, 1), {1, 9}, {2, 2}, {3, 5}, {16, 17}, {40, 3}, {45, 64}}) {
      const Polynomial a{random_integers(first, bits, random)};
      const Polynomial b{bits == 64 ? std::vector(second, all_ones(bits)) : random_integers(second, bits, random)};
      std::vector<mpz_class> expected(first + second - 1);
      for (int i = 0; i < first; ++i) {
        for (int j = 0; j < second; ++j) expected[i + j] += to_gmp(a.coefficients[i]) * to_gmp(b.coefficients[j]);
      }
      for (const ProductMethod method : {automatic, schoolbook, karatsuba, fft}) {
        const Polynomial product = multiply(a, b, {method});
        ASSERT_TRUE(std::ranges::equal(product.coefficients, expected, {}, to_gmp))
            << bits << ": " << first << " x " << second;
      }
    }
  }
}

TEST(ExactPolynomials, PowersOfOneLessXAreBinomials) {
  const Polynomial result = power(Polynomial{{1, -1}}, 301);
  ASSERT_EQ(result.coefficients.size(), 302);
  for (unsigned k = 0; k <= 301; ++k) {
    mpz_class binomial;
    mpz_bin_uiui(binomial.get_mpz_t(), 301, k);
    EXPECT_TRUE(to_gmp(result.coefficients[k]) == (k % 2 == 0 ? 1 : -1) * binomial);
  }
}

TEST(ExactPolynomials, ValuesAtTheRootsOfUnityAreHornersAndLeadBack) {
  const std::vector<double> coefficients = {3, -1, 4, 1, -5};
  for (const std::size_t count : {3, 5, 8}) {
    const auto values = values_at_roots_of_unity(coefficients, count);
    for (std::size_t k = 0; k < count; ++k) {
      std::complex<double> value;
      for (std::size_t i = coefficients.size(); i-- > 0;) {
        value = value * std::polar(1.0, 2 * std::numbers::pi * double(k) / double(count)) + coefficients[i];
      }
      EXPECT_LT(std::abs(values[k] - value), 1e-13);
    }
  }
  EXPECT_THAT(coefficients_from_values(values_at_roots_of_unity(coefficients, 5)),
              ::testing::Pointwise(::testing::DoubleNear(1e-14), coefficients));
}

TEST(ExactMatrices, EveryMethodEqualsTheSumsInGmp) {
  std::mt19937_64 random(6);
  for (const std::size_t bits : {5, 64, 9000}) {
    for (const auto& [rows, inner, columns] :
         {std::array<std::size_t, 3>{1, 1, 1}, {2, 2, 2}, {1, 6, 3}, {7, 5, 3}, {8, 8, 8}, {4, 9, 6}}) {
      const IntegerMatrix a{rows, inner, random_integers(rows * inner, bits, random)};
      const IntegerMatrix b{inner, columns, random_integers(inner * columns, bits, random)};
      std::vector<mpz_class> expected(rows * columns);
      for (std::size_t i = 0; i < rows * columns * inner; ++i) {
        const std::size_t entry = i / inner;
        expected[entry] += to_gmp(a.entries[entry / columns * inner + i % inner]) *
                           to_gmp(b.entries[i % inner * columns + entry % columns]);
      }
      for (const ProductMethod method : {automatic, schoolbook, karatsuba, fft, strassen}) {
        ASSERT_TRUE(std::ranges::equal(multiply(a, b, {method}).entries, expected, {}, to_gmp)) << bits << ": " << rows;
      }
    }
  }
}

TEST(ExactMatrices, PowersGrowAsTheyReallyDo) {
  mpz_class fibonacci;
  mpz_fib_ui(fibonacci.get_mpz_t(), 100'001);
  const IntegerMatrix stairs{2, 2, {1, 1, 1, 0}};
  const ExactOptions small{.max_bytes = 1 << 20};
  EXPECT_TRUE(to_gmp(power(stairs, 100'000, small).entries[0]) == fibonacci);
  EXPECT_EQ(power(stairs, 0), (IntegerMatrix{2, 2, {1, 0, 0, 1}}));
  EXPECT_EQ(power(IntegerMatrix{2, 2, {1, 1, 0, 1}}, all_ones(1500), small).entries[1], all_ones(1500));
  try {
    power(stairs, 1'000'000'000'000, small);
    ADD_FAILURE();
  } catch (const ResultTooLarge& excess) {
    EXPECT_NEAR(excess.result_bits / (4e12 * std::log2(std::numbers::phi)), 1, 0.01);
  }
  EXPECT_THAT(error_of([] { multiply(IntegerMatrix{2, 2, {1}}, IntegerMatrix{}); }),
              HasSubstr("cannot have 1 entries"));
}

}  // namespace
}  // namespace sigmill::test
