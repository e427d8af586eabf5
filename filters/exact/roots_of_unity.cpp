// A polynomial as its values at the roots of unity: the discrete Fourier transform, with the other sign in its
// exponent.
#include <sigmill/filters/exact.h>
#include <sigmill/filters/fft.h>

#include <algorithm>

namespace sigmill {

std::vector<std::complex<double>> values_at_roots_of_unity(std::span<const double> coefficients, std::size_t count) {
  const Fft<double> transform(count);
  std::vector<std::complex<double>> values(count);
  for (std::size_t i = 0; i < coefficients.size(); ++i) values[i % count] += coefficients[i];
  transform.forward(values, values);
  for (std::complex<double>& value : values) value = std::conj(value);
  return values;
}

std::vector<double> coefficients_from_values(std::span<const std::complex<double>> values) {
  std::vector<std::complex<double>> sums(values.size());
  Fft<double>(values.size()).forward(values, sums);
  std::vector<double> coefficients(values.size());
  std::ranges::transform(sums, coefficients.begin(),
                         [&](auto sum) { return sum.real() / static_cast<double>(sums.size()); });
  return coefficients;
}

}  // namespace sigmill
