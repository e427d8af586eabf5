// Exact products and powers of integers of any size, and of polynomials and matrices of them.
//
// A wrong argument throws sigmill::Error. Everything runs on the calling thread.
#pragma once

#include <sigmill/filters/core.h>

#include <complex>
#include <concepts>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

class Integer {
 public:
  Integer() = default;

  template <std::integral T>
    requires(sizeof(T) <= sizeof(std::uint64_t))
  Integer(T value) : negative_(value != 0 && value < T{1}) {
    const auto bits = static_cast<std::uint64_t>(+value);
    if (value != 0) limbs_.push_back(negative_ ? 0 - bits : bits);
  }

  /// The magnitude in base 2^64, lowest first.
  static Integer from_limbs(std::vector<std::uint64_t> limbs, bool negative = false);

  /// An optional sign, then decimal digits, or 0x and hexadecimal ones. This and decimal() take O(n log² n).
  static Integer parse(std::string_view text);

  std::string decimal() const;
  std::string hexadecimal() const;  ///< As in "-0x1f".

  /// With no zero at the top, so 0 has none.
  const std::vector<std::uint64_t>& limbs() const { return limbs_; }
  bool negative() const { return negative_; }
  std::uint64_t bits() const;  ///< Of the magnitude.

  Integer& operator+=(const Integer& other) { return add(other, other.negative_); }
  Integer& operator-=(const Integer& other) { return add(other, !other.negative_); }
  friend Integer operator+(Integer a, const Integer& b) { return std::move(a += b); }
  friend Integer operator-(Integer a, const Integer& b) { return std::move(a -= b); }
  bool operator==(const Integer&) const = default;

 private:
  Integer& add(const Integer& other, bool negative);

  std::vector<std::uint64_t> limbs_;
  bool negative_ = false;
};

/// A product has as many coefficients as a convolution: zeros at the top are kept.
struct Polynomial {
  std::vector<Integer> coefficients;  ///< Lowest first, and at least one.

  bool operator==(const Polynomial&) const = default;
};

struct IntegerMatrix {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Integer> entries;  ///< Row by row, and at least one.

  bool operator==(const IntegerMatrix&) const = default;
};

/// Every method gives the same result. For polynomials it is how coefficients are combined. For matrices `schoolbook`
/// and `strassen` are how entries are combined, and the other two how each pair is multiplied.
enum class ProductMethod { automatic, schoolbook, karatsuba, fft, strassen };

struct ExactOptions {
  ProductMethod method = ProductMethod::automatic;
  std::uint64_t max_bytes =
      UINT64_MAX;  ///< For making the result and spelling it out. Past it, ResultTooLarge is thrown.
};

/// Thrown before any large allocation. Both sizes are estimates.
class ResultTooLarge : public Error {
 public:
  ResultTooLarge(double bits, double bytes)
      : Error("the result would take more memory than max_bytes allows"), result_bits(bits), needed_bytes(bytes) {}

  double result_bits;
  double needed_bytes;
};

Integer multiply(const Integer& a, const Integer& b, const ExactOptions& options = {});
Polynomial multiply(const Polynomial& a, const Polynomial& b, const ExactOptions& options = {});
IntegerMatrix multiply(const IntegerMatrix& a, const IntegerMatrix& b, const ExactOptions& options = {});

/// By repeated squaring. The exponent must not be negative, and anything to the power 0 is one.
Integer power(const Integer& base, const Integer& exponent, const ExactOptions& options = {});
Polynomial power(const Polynomial& base, const Integer& exponent, const ExactOptions& options = {});
IntegerMatrix power(const IntegerMatrix& base, const Integer& exponent, const ExactOptions& options = {});

/// A polynomial's values at ω^0 to ω^(count − 1), where ω = exp(2πi / count). These two are in floating point.
std::vector<std::complex<double>> values_at_roots_of_unity(std::span<const double> coefficients, std::size_t count);

/// The real polynomial of degree below values.size() that has these values, or comes nearest to them.
std::vector<double> coefficients_from_values(std::span<const std::complex<double>> values);

}  // namespace sigmill
