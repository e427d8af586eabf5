// The reference of lowpass, highpass, bandpass and bandstop: a sum of sincs, one pair for each band that passes.
#include <cmath>
#include <numbers>

#include "pipeline/verify/reference/linear.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

using std::numbers::pi;

/// An option's frequencies as fractions of the Nyquist frequency.
std::vector<double> nyquist_fractions(const Request& request, const std::string& option) {
  std::vector<double> fractions = request.numbers.at(option);
  for (double& fraction : fractions) fraction = 2 * fraction / request.layout.axis.rate();
  return fractions;
}

std::vector<double> kaiser_window(const Request& request, const std::vector<double>& edges) {
  const double usual = edges.size() == 1 ? edges[0] / 10 : std::min(edges[0] / 10, (edges[1] - edges[0]) * 3 / 4);
  const double width = request.has("transition") ? nyquist_fractions(request, "transition")[0] : usual;
  const double decibels_per_tap = 2.285 * pi * width;
  double decibels = request.number("attenuation");
  const std::size_t size = request.has("taps")
                               ? request.count("taps")
                               : static_cast<std::size_t>(std::ceil((decibels - 7.95) / decibels_per_tap) + 1) | 1U;
  const auto order = static_cast<double>(size - 1);
  if (request.has("taps") && request.has("transition")) decibels = 7.95 + decibels_per_tap * order;
  const double excess = std::max(decibels - 21, 0.0);
  const double beta = decibels > 50 ? 0.1102 * (decibels - 8.7) : 0.5842 * std::pow(excess, 0.4) + 0.07886 * excess;

  expect_memory(request, order * sizeof(double));
  const double peak = std::cyl_bessel_i(0.0, beta);
  std::vector<double> window(size);
  for (std::size_t i = 0; i < size; ++i) {
    const auto n = static_cast<double>(i);
    window[i] = std::cyl_bessel_i(0.0, 2 * beta * std::sqrt(n * (order - n)) / order) / peak;
  }
  return window;
}

}  // namespace

Answer band_filter(const Request& request) {
  if (request.is_image()) return image_band(request);
  std::vector<double> edges = nyquist_fractions(request, "cutoff");
  std::vector<double> taps = kaiser_window(request, edges);
  if (request.stage == "lowpass" || request.stage == "bandstop") edges.insert(edges.begin(), 0);
  if (edges.size() % 2 == 1) edges.push_back(1);
  double unity = (edges[0] + edges[1]) / 2;
  if (edges[0] == 0) unity = 0;
  if (edges[1] == 1) unity = 1;

  double gain = 0;
  for (std::size_t i = 0; i < taps.size(); ++i) {
    const double phase = pi * (static_cast<double>(i) - static_cast<double>(taps.size() - 1) / 2);
    const auto up_to = [phase](double edge) { return phase == 0 ? edge : std::sin(edge * phase) / phase; };
    double ideal = 0;
    for (std::size_t edge = 0; edge < edges.size(); edge += 2) ideal += up_to(edges[edge + 1]) - up_to(edges[edge]);
    taps[i] *= ideal;
    gain += taps[i] * std::cos(unity * phase);
  }
  for (double& tap : taps) tap /= gain;

  const Frame frame{{taps.size(), taps.size() / 2, width_of(request)}, {1, 0, height_of(request)}, "zero"};
  return run_linear(request, {.frame = frame, .kernels = {{.taps = std::move(taps)}}});
}

}  // namespace sigmill::reference
