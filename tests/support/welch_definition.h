// Welch's spectrum straight from its definition, with no FFT.
#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <vector>

namespace sigmill::test {

/// The one-sided density of interleaved channels at a rate of 1, laid out bin after bin. Segments with NaN are left
/// out.
inline std::vector<double> welch_by_definition(const std::vector<double>& samples, std::size_t channels,
                                               const std::vector<double>& window, std::size_t hop,
                                               bool detrend = true) {
  const std::size_t size = window.size();
  const auto points = static_cast<double>(size);
  const double energy = std::inner_product(window.begin(), window.end(), window.begin(), 0.0);
  std::vector<std::complex<double>> roots(size);
  for (std::size_t i = 0; i < size; ++i)
    roots[i] = std::polar(1.0, -2 * std::numbers::pi * static_cast<double>(i) / points);

  std::vector<double> density((size / 2 + 1) * channels);
  for (std::size_t channel = 0; channel < channels; ++channel) {
    double used = 0;
    for (std::size_t start = 0; (start + size) * channels <= samples.size(); start += hop) {
      std::vector<double> segment(size);
      for (std::size_t i = 0; i < size; ++i) segment[i] = samples[(start + i) * channels + channel];
      const double mean = std::accumulate(segment.begin(), segment.end(), 0.0) / points;
      if (std::isnan(mean)) continue;
      ++used;
      for (std::size_t i = 0; i < size; ++i) segment[i] = (segment[i] - (detrend ? mean : 0)) * window[i];
      for (std::size_t k = 0; k < size; ++k) {
        std::complex<double> sum;
        for (std::size_t i = 0; i < size; ++i) sum += segment[i] * roots[i * k % size];
        density[std::min(k, size - k) * channels + channel] += std::norm(sum) / energy;
      }
    }
    for (std::size_t i = channel; i < density.size(); i += channels) density[i] /= used;
  }
  return density;
}

/// The L2 norm of the difference over that of `expected`; infinite if their lengths differ.
inline double spectrum_error(const std::vector<double>& actual, const std::vector<double>& expected) {
  if (actual.size() != expected.size()) return INFINITY;
  double error = 0;
  for (std::size_t i = 0; i < actual.size(); ++i) error += std::pow(actual[i] - expected[i], 2);
  return std::sqrt(error / std::inner_product(expected.begin(), expected.end(), expected.begin(), 0.0));
}

}  // namespace sigmill::test
