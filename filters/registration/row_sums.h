// The loops over single rows that finding a shift needs.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <span>

namespace sigmill::registration {

/// Of the finite values.
struct RowSurvey {
  double count = 0;
  double sum = 0;
  float min = INFINITY;
  float max = -INFINITY;
};

RowSurvey survey_row(std::span<const float> row);

/// to[i] = (from[i] − mean) × window[i] × scale, or 0 for a value that is not finite. Returns the sum of their squares.
double taper_row(const float* from, float mean, std::span<const float> window, float scale, float* to);

/// The lags to either side that a peak is interpolated from.
inline constexpr int kLagReach = 3;
inline constexpr int kLags = 2 * kLagReach + 1;

/// Rows for add_lag_sums have a multiple of so many values.
inline constexpr std::size_t kLagRowMultiple = 16;

/// sums[lag] += Σ a[i] × b[i + lag].
void add_lag_sums(std::span<const float> a, const float* b, std::array<double, kLags>& sums);

/// a[i] = conj(a[i]) × b[i].
void multiply_conjugate(std::span<std::complex<float>> a, const std::complex<float>* b);

}  // namespace sigmill::registration
