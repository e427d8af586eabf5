// Products of matrices: rows times columns, or Strassen's seven half-size products, in Winograd's form with 15 sums.
#include <sigmill/filters/exact.h>

#include <algorithm>

#include "filters/exact/multiplier.h"
#include "filters/exact/residue.h"
#include "filters/exact/squaring.h"

namespace sigmill {
namespace exact {
namespace {

IntegerMatrix zero_matrix(std::size_t rows, std::size_t columns) {
  return {rows, columns, std::vector<Integer>(rows * columns)};
}

std::string shape_of(const IntegerMatrix& matrix) {
  return std::to_string(matrix.rows) + " x " + std::to_string(matrix.columns);
}

/// Calls `visit(entry of the whole, entry of the part)` for one of the four parts, which are padded to equal sizes.
template <class Visit>
void for_each_in_quarter(IntegerMatrix& whole, std::size_t quarter, IntegerMatrix& part, Visit visit) {
  const std::size_t top = quarter / 2 * part.rows;
  const std::size_t left = quarter % 2 * part.columns;
  for (std::size_t row = top; row < std::min(whole.rows, top + part.rows); ++row) {
    for (std::size_t column = left; column < std::min(whole.columns, left + part.columns); ++column) {
      visit(whole.entries[row * whole.columns + column], part.entries[(row - top) * part.columns + column - left]);
    }
  }
}

IntegerMatrix take_quarter(IntegerMatrix& whole, std::size_t quarter) {
  IntegerMatrix part = zero_matrix(divide_up(whole.rows, 2), divide_up(whole.columns, 2));
  for_each_in_quarter(whole, quarter, part, [](Integer& from, Integer& to) { to = std::move(from); });
  return part;
}

IntegerMatrix operator+(IntegerMatrix a, const IntegerMatrix& b) {
  for (std::size_t i = 0; i < a.entries.size(); ++i) a.entries[i] += b.entries[i];
  return a;
}

IntegerMatrix operator-(IntegerMatrix a, const IntegerMatrix& b) {
  for (std::size_t i = 0; i < a.entries.size(); ++i) a.entries[i] -= b.entries[i];
  return a;
}

/// The matrix times a vector, modulo the prime (Freivalds 1977). With no vector, its rows are read as polynomials.
std::vector<Residue> times_vector(const IntegerMatrix& matrix, const std::vector<Residue>& vector = {}) {
  std::vector<Residue> result(matrix.rows);
  for (std::size_t row = 0; row < matrix.rows; ++row) {
    const auto entries = std::span(matrix.entries).subspan(row * matrix.columns, matrix.columns);
    if (vector.empty()) result[row] = Residue::at_a_point(entries);
    for (std::size_t i = 0; i < vector.size(); ++i) result[row] = result[row] + Residue::of(entries[i]) * vector[i];
  }
  return result;
}

class MatrixMultiplier {
 public:
  explicit MatrixMultiplier(const ExactOptions& options)
      : options_(options),
        numbers_(options.method == ProductMethod::karatsuba || options.method == ProductMethod::fft
                     ? options.method
                     : ProductMethod::automatic) {}

  IntegerMatrix operator()(const IntegerMatrix& a, const IntegerMatrix& b) {
    expect_entries(a.rows, b.columns, static_cast<double>(Sizes(a.entries).most_bits + Sizes(b.entries).most_bits));
    IntegerMatrix product = multiply(a, b, options_.method == ProductMethod::strassen);
    Residue::at_a_point(times_vector(product)).expect(Residue::at_a_point(times_vector(a, times_vector(b))));
    return product;
  }

  void expect_entries(std::size_t rows, std::size_t columns, double entry_bits) const {
    const double count = static_cast<double>(rows) * static_cast<double>(columns);
    expect_room(options_, count, count * entry_bits, entry_bits);
  }

 private:
  /// Asked for by name, Strassen's step is always taken once. Below that it too must pay.
  IntegerMatrix multiply(IntegerMatrix a, IntegerMatrix b, bool forced = false) {
    const std::size_t side = std::min({a.rows, a.columns, b.columns});
    const bool allowed = options_.method == ProductMethod::automatic || options_.method == ProductMethod::strassen;
    const bool halves = side > 1 && allowed && (forced || halving_pays(a, b, side));
    return halves ? by_halves(std::move(a), std::move(b)) : rows_times_columns(a, b);
  }

  /// It saves an eighth of the products, less what padding adds, for some 20 more sums and copies of a quarter. Its
  /// sums also fill in zeros, and spread large entries.
  static bool halving_pays(const IntegerMatrix& a, const IntegerMatrix& b, std::size_t side) {
    const Sizes first(a.entries);
    const Sizes second(b.entries);
    const auto largest = [](const Sizes& sizes) { return static_cast<double>(divide_up(sizes.most_bits, kLimbBits)); };
    const auto padded = [](std::size_t length) {
      return static_cast<double>(round_up(length, 2)) / static_cast<double>(length);
    };
    const double plain =
        first.nonzero / first.count * second.nonzero / second.count * product_cost(first.mean_limbs, second.mean_limbs);
    const double halved = 7.0 / 8 * padded(a.rows) * padded(a.columns) * padded(b.columns) *
                          product_cost(largest(first), largest(second));
    return halved + 20.0 / 4 * sum_cost(largest(first)) / static_cast<double>(side) < plain;
  }

  IntegerMatrix rows_times_columns(const IntegerMatrix& a, const IntegerMatrix& b) {
    IntegerMatrix product = zero_matrix(a.rows, b.columns);
    ProductSum sum(numbers_);
    for (std::size_t column = 0; column < b.columns; ++column) {
      for (std::size_t row = 0; row < a.rows; ++row) {
        for (std::size_t i = 0; i < a.columns; ++i)
          sum.add(a.entries[row * a.columns + i], b.entries[i * b.columns + column]);
        product.entries[row * b.columns + column] = sum.take();
      }
    }
    return product;
  }

  /// Each part is moved into its last use, since a copy costs as much as a sum.
  IntegerMatrix by_halves(IntegerMatrix a, IntegerMatrix b) {
    IntegerMatrix a11 = take_quarter(a, 0), a12 = take_quarter(a, 1), a21 = take_quarter(a, 2),
                  a22 = take_quarter(a, 3);
    IntegerMatrix b11 = take_quarter(b, 0), b12 = take_quarter(b, 1), b21 = take_quarter(b, 2),
                  b22 = take_quarter(b, 3);
    IntegerMatrix p7 = multiply(a11 - a21, b22 - b12);
    IntegerMatrix s1 = std::move(a21) + a22, s2 = s1 - a11, s4 = a12 - s2;
    IntegerMatrix t1 = std::move(b12) - b11, t2 = b22 - t1, t4 = b21 - t2;
    const IntegerMatrix p1 = multiply(std::move(a11), std::move(b11));
    const IntegerMatrix p5 = multiply(std::move(s1), std::move(t1));
    const IntegerMatrix u2 = multiply(std::move(s2), std::move(t2)) + p1;
    IntegerMatrix u3 = std::move(p7) + u2;

    IntegerMatrix product = zero_matrix(a.rows, b.columns);
    const auto put = [&](std::size_t quarter, IntegerMatrix part) {
      for_each_in_quarter(product, quarter, part, [](Integer& to, Integer& from) { to = std::move(from); });
    };
    put(0, multiply(std::move(a12), std::move(b21)) + p1);
    put(1, multiply(std::move(s4), std::move(b22)) + u2 + p5);
    put(2, multiply(std::move(a22), std::move(t4)) + u3);
    put(3, std::move(u3) + p5);
    return product;
  }

  ExactOptions options_;
  Multiplier numbers_;
};

void expect_filled(const IntegerMatrix& matrix) {
  const std::size_t count = matrix.entries.size();
  if (count > 0 && matrix.rows > 0 && count % matrix.rows == 0 && count / matrix.rows == matrix.columns) return;
  throw Error("a matrix of " + shape_of(matrix) + " cannot have " + std::to_string(count) + " entries");
}

}  // namespace
}  // namespace exact

IntegerMatrix multiply(const IntegerMatrix& a, const IntegerMatrix& b, const ExactOptions& options) {
  for (const IntegerMatrix* operand : {&a, &b}) exact::expect_filled(*operand);
  if (a.columns != b.rows) {
    throw Error("a " + exact::shape_of(a) + " matrix cannot multiply a " + exact::shape_of(b) +
                " one: the first must have as many columns as the second has rows");
  }
  return exact::MatrixMultiplier(options)(a, b);
}

IntegerMatrix power(const IntegerMatrix& base, const Integer& exponent, const ExactOptions& options) {
  exact::expect_filled(base);
  if (base.rows != base.columns) throw Error("only a square matrix has powers, and this is " + exact::shape_of(base));
  if (exact::exponent_as_double(exponent) == 0) {
    IntegerMatrix identity = exact::zero_matrix(base.rows, base.rows);
    for (std::size_t i = 0; i < base.rows; ++i) identity.entries[i * (base.rows + 1)] = 1;
    return identity;
  }
  // Entries may grow slowly or not at all, so no bound from the base would be fair. But once a squaring has doubled
  // their length, they go on in proportion to the exponent.
  exact::MatrixMultiplier multiplier(options);
  double last_bits = INFINITY;
  const auto foresee = [&](const IntegerMatrix& so_far, std::uint64_t squarings) {
    constexpr double kTellingBits = 256;
    const auto bits = static_cast<double>(exact::Sizes(so_far.entries).most_bits);
    if (bits < std::max(kTellingBits, 1.9 * std::exchange(last_bits, bits))) return;
    const Integer reached = Integer::from_limbs(exact::bits_from(exponent.limbs(), squarings));
    multiplier.expect_entries(base.rows, base.rows,
                              bits * std::exp2(exact::log2_of(exponent) - exact::log2_of(reached)));
  };
  return exact::power_by_squaring(base, exponent, std::ref(multiplier), foresee);
}

}  // namespace sigmill
