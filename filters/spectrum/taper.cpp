#include "filters/spectrum/taper.h"

#include <cmath>
#include <initializer_list>
#include <numbers>

namespace sigmill {
namespace {

/// The sum over k of terms[k] · cos(kπ·position).
double cosine_sum(double position, std::initializer_list<double> terms) {
  double sum = 0;
  double harmonic = 0;
  for (const double term : terms) sum += term * std::cos(harmonic++ * std::numbers::pi * position);
  return sum;
}

/// `position` runs from −1 to 1 across the window.
double taper_weight(Taper taper, double position) {
  switch (taper) {
    case Taper::hann: return cosine_sum(position, {0.5, 0.5});
    case Taper::hamming: return cosine_sum(position, {0.54, 0.46});
    case Taper::blackman: return cosine_sum(position, {0.42, 0.5, 0.08});
    case Taper::blackman_harris: return cosine_sum(position, {0.35875, 0.48829, 0.14128, 0.01168});
    case Taper::flattop: return cosine_sum(position, {0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368});
    case Taper::bartlett: return 1 - std::abs(position);
    case Taper::boxcar: break;
  }
  return 1;
}

}  // namespace

std::vector<double> taper_weights(Taper taper, std::size_t size) {
  if (size == 1) return {1};  // The formulas would give its only sample no weight.
  std::vector<double> weights(size);
  for (std::size_t i = 0; i < size; ++i) {
    weights[i] = taper_weight(taper, 2 * static_cast<double>(i) / static_cast<double>(size) - 1);
  }
  return weights;
}

}  // namespace sigmill
