#include "filters/convolution/kaiser.h"

#include <cmath>
#include <limits>
#include <numbers>

namespace sigmill {
namespace {

constexpr double kRadiansPerCycle = 2 * std::numbers::pi;

// Kaiser's fit (1974): attenuation = base + slope × order × the transition in radians.
constexpr double kKaiserBase = 7.95;
constexpr double kKaiserSlope = 2.285;

/// The window's shape for an attenuation, by the same paper.
double kaiser_beta(double attenuation) {
  if (attenuation > 50) return 0.1102 * (attenuation - 8.7);
  if (attenuation > 21) return 0.5842 * std::pow(attenuation - 21, 0.4) + 0.07886 * (attenuation - 21);
  return 0;
}

/// The power series. Its terms are all positive, so nothing cancels.
double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > sum * std::numeric_limits<double>::epsilon(); ++k) {
    term *= x * x / (4.0 * k * k);
    sum += term;
  }
  return sum;
}

/// The response of the ideal filter to an impulse `offset` samples away.
double ideal_tap(const KaiserDesign& design, double offset) {
  const auto lowpass = [offset](double cutoff) {
    return offset == 0 ? 2 * cutoff : std::sin(kRadiansPerCycle * cutoff * offset) / (std::numbers::pi * offset);
  };
  const double band = lowpass(design.cutoffs.back()) - (design.cutoffs.size() == 2 ? lowpass(design.cutoffs[0]) : 0);
  if (design.response == Response::lowpass || design.response == Response::bandpass) return band;
  return (offset == 0 ? 1 : 0) - band;
}

double unity_frequency(const KaiserDesign& design) {
  if (design.response == Response::bandpass) return (design.cutoffs.front() + design.cutoffs.back()) / 2;
  return design.response == Response::highpass ? 0.5 : 0;
}

}  // namespace

double kaiser_taps(double attenuation, double transition) {
  const double order = (attenuation - kKaiserBase) / (kKaiserSlope * kRadiansPerCycle * transition);
  return 2 * std::ceil(order / 2) + 1;
}

double kaiser_attenuation(std::size_t taps, double transition) {
  return kKaiserBase + kKaiserSlope * kRadiansPerCycle * transition * static_cast<double>(taps - 1);
}

Kernel kaiser_kernel(const KaiserDesign& design) {
  const std::size_t middle = design.taps / 2;
  const double beta = kaiser_beta(design.attenuation);
  const double peak = bessel_i0(beta);
  const double unity = kRadiansPerCycle * unity_frequency(design);

  std::vector<double> taps(design.taps);
  taps[middle] = ideal_tap(design, 0);
  double gain = taps[middle];
  for (std::size_t i = 1; i <= middle; ++i) {
    const auto offset = static_cast<double>(i);
    const double place = offset / static_cast<double>(middle);
    const double tap = ideal_tap(design, offset) * (bessel_i0(beta * std::sqrt(1 - place * place)) / peak);
    taps[middle - i] = taps[middle + i] = tap;
    gain += 2 * tap * std::cos(unity * offset);
  }
  for (double& tap : taps) tap /= gain;
  return {{design.taps, 1}, std::move(taps), {}};
}

}  // namespace sigmill
