// Multiplies (1 + 2x)(1 + 3x + 2x²) as the textbook does: evaluate both at the roots of unity, multiply the values, and
// interpolate. Then the same again, exactly.
#include <sigmill/filters/exact.h>

#include <array>
#include <cmath>
#include <iostream>

int main() try {
  auto values = sigmill::values_at_roots_of_unity(std::array{1.0, 2.0}, 4);
  const auto others = sigmill::values_at_roots_of_unity(std::array{1.0, 3.0, 2.0}, 4);
  for (std::size_t k = 0; k < values.size(); ++k) values[k] *= others[k];
  for (const double coefficient : sigmill::coefficients_from_values(values))
    std::cout << std::lround(coefficient) << ' ';

  const sigmill::Polynomial product = sigmill::multiply(sigmill::Polynomial{{1, 2}}, sigmill::Polynomial{{1, 3, 2}});
  std::cout << '=';
  for (const sigmill::Integer& coefficient : product.coefficients) std::cout << ' ' << coefficient.decimal();
  std::cout << '\n';
} catch (const sigmill::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
