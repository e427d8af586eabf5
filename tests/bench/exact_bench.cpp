// Exact products against GMP, on one thread. Each of our products makes its own plans and memory, and is checked
// modulo a prime, inside the time.
#include <cstdio>
#include <memory>

#include "filters/exact/multiplier.h"
#include "tests/support/gmp_integers.h"
#include "tests/support/versus.h"

namespace sigmill::test {
namespace {

/// Short work is repeated, so that the clock can see it.
std::function<void()> repeated(std::size_t bits, const std::function<void()>& work) {
  return [=] {
    for (std::size_t done = 0; done < 100'000; done += bits) work();
  };
}

std::shared_ptr<std::array<Integer, 3>> two_operands(std::size_t bits) {
  std::mt19937_64 random(bits);
  return std::make_shared<std::array<Integer, 3>>(
      std::array<Integer, 3>{random_integer(bits, random), random_integer(bits, random)});
}

Contestants product_benchmark(std::size_t bits) {
  const auto ours = two_operands(bits);
  const auto theirs =
      std::make_shared<std::array<mpz_class, 3>>(std::array<mpz_class, 3>{to_gmp((*ours)[0]), to_gmp((*ours)[1])});
  return {repeated(bits, [=] { (*ours)[2] = multiply((*ours)[0], (*ours)[1]); }),
          repeated(bits, [=] { (*theirs)[2] = (*theirs)[0] * (*theirs)[1]; })};
}

/// One method against the one below it. With `planned`, the FFT's plan is kept.
Contestants crossover_benchmark(std::size_t limbs, ProductMethod upper, ProductMethod lower, bool planned) {
  const auto numbers = two_operands(64 * limbs);
  const auto by = [&](ProductMethod method) {
    return repeated(64 * limbs, [=, kept = std::make_shared<exact::Multiplier>(method)] {
      (*numbers)[2] =
          planned ? kept->multiply((*numbers)[0], (*numbers)[1]) : multiply((*numbers)[0], (*numbers)[1], {method});
    });
  };
  return {by(upper), by(lower)};
}

Contestants numeral_benchmark(bool prints) {
  const auto ours = two_operands(10'000'000);
  const auto theirs = std::make_shared<mpz_class>(to_gmp((*ours)[0]));
  const auto text = std::make_shared<std::string>(theirs->get_str());
  if (prints) return {[=] { *text = (*ours)[0].decimal(); }, [=] { *text = theirs->get_str(); }};
  return {[=] { (*ours)[2] = Integer::parse(*text); }, [=] { theirs->set_str(*text, 10); }};
}

Contestants matrix_benchmark(ProductMethod method) {
  constexpr std::size_t kSide = 64;
  std::mt19937_64 random(1);
  const auto matrices = std::make_shared<std::array<IntegerMatrix, 3>>();
  for (IntegerMatrix& matrix : *matrices) {
    for (matrix = {kSide, kSide}; matrix.entries.size() < kSide * kSide;)
      matrix.entries.push_back(random_integer(10'000, random));
  }
  const auto by = [&](ProductMethod way) {
    return [=] { (*matrices)[2] = multiply((*matrices)[0], (*matrices)[1], {way}); };
  };
  return {by(method), by(ProductMethod::schoolbook)};
}

/// All ones, and the digits that bring rounding nearest to its bound.
bool right_at_the_largest_size() {
  constexpr std::size_t kBits = 100'000'000;
  const exact::FftShape shape = exact::fft_shape(kBits, kBits);
  bool right = true;
  for (const Integer& a : {all_ones(kBits), extreme_digits(kBits, shape.digit_bits, false),
                           extreme_digits(kBits, shape.digit_bits, true)}) {
    exact::FftProduct product;
    exact::Limbs out(2 * a.limbs().size());
    product.multiply(a.limbs(), exact::Limbs(a.limbs()), out);
    const mpz_class theirs = to_gmp(a);
    right = right && to_gmp(Integer::from_limbs(out)) == theirs * theirs;
    std::printf("10^8 bits, %zu a digit: %s; rounding error %.2g, bound %.2g\n", shape.digit_bits,
                right ? "equal to GMP" : "WRONG", product.last_error(), exact::rounding_bound(kBits, kBits, shape));
  }
  return right;
}

}  // namespace
}  // namespace sigmill::test

int main(int argc, char** argv) {
  using namespace sigmill::test;
  using enum sigmill::ProductMethod;
  const std::string gmp = std::string("GMP ") + gmp_version;
  for (std::size_t bits = 100; bits <= 100'000'000; bits *= 10) {
    add_benchmark("multiply, " + std::to_string(bits) + " bits", gmp, bits >= 1'000'000 ? 2 : 0,
                  [=] { return product_benchmark(bits); });
  }
  add_benchmark("print 10^7 bits", gmp, 0.5, [] { return numeral_benchmark(true); });
  add_benchmark("parse 10^7 bits", gmp, 0, [] { return numeral_benchmark(false); });
  add_benchmark("64 x 64 matrices, strassen", "our schoolbook", 1.4, [] { return matrix_benchmark(strassen); });
  add_benchmark("64 x 64 matrices, auto", "our schoolbook", 1.4, [] { return matrix_benchmark(automatic); });
  for (const std::size_t limbs : {32, 48, 64, 100, 150, 200, 300}) {
    const std::string size = ", " + std::to_string(limbs) + " limbs";
    add_benchmark("crossover: karatsuba" + size, "our schoolbook", 0,
                  [=] { return crossover_benchmark(limbs, karatsuba, schoolbook, true); });
    add_benchmark("crossover: fft" + size, "our karatsuba", 0,
                  [=] { return crossover_benchmark(limbs, fft, karatsuba, true); });
    add_benchmark("crossover: fft and its plan" + size, "our karatsuba", 0,
                  [=] { return crossover_benchmark(limbs, fft, karatsuba, false); });
  }
  if (argc == 1 && !right_at_the_largest_size()) return 1;
  return run_benchmarks(argc, argv);
}
