#include "filters/volume/restore/deconvolution.h"

#include <cmath>

#include "filters/volume/plane_spectra.h"

namespace sigmill::volume {

Psf::Psf(Weights given, Deconvolution method) : weights(std::move(given)) {
  const auto sum = [&] { return Kernel{{weights.values.size(), 1}, weights.values, {}}.gain(); };
  const double given_sum = sum();
  if (given_sum == 0) {
    throw Error("the kernel sums to 0, so it is no blur that can be undone; give the image of one point of light");
  }
  for (double& weight : weights.values) {
    weight /= given_sum;
    if (weight >= 0 || method != Deconvolution::richardson_lucy) continue;
    weight = 0;
    ++negatives;
  }
  if (negatives == 0) return;
  const double rest = sum();
  for (double& weight : weights.values) weight /= rest;
}

void check_deconvolution(Sides data, Sides psf, const DeconvolutionOptions& options) {
  if (psf.width > data.width || psf.height > data.height || psf.depth > data.depth) {
    throw Error("the " + spell(psf) + " kernel is larger than the " + spell(data) +
                (data.depth > 1 ? " volume" : " image") + "; crop the kernel around its middle");
  }
  if (options.method == Deconvolution::wiener && !(options.balance >= 0 && std::isfinite(options.balance))) {
    throw Error("the balance must be a finite number of at least 0");
  }
}

double deconvolution_bytes(Sides data, Sides psf, const DeconvolutionOptions& options, std::size_t value_bytes) {
  const auto bytes = static_cast<double>(value_bytes);
  if (options.method == Deconvolution::wiener) {
    Sides padded = wiener_sides(data, psf, options.border);
    padded.width += 2;
    return 4 * padded.volume() * bytes;
  }
  const Bands bands(data.width, data.height, psf);
  const Sides estimate_and_ratios{data.width, data.height, data.depth + std::min<std::int64_t>(data.depth, 8)};
  return estimate_and_ratios.volume() * bytes +
         bands.bytes(static_cast<double>(data.depth * bands.pairs + psf.depth + 2), value_bytes);
}

template <class T>
std::uint64_t deconvolve(std::span<T> values, Sides sides, const Psf& psf, const DeconvolutionOptions& options,
                         const Executor& executor) {
  const bool clips = options.method == Deconvolution::richardson_lucy;
  std::uint64_t negatives = 0;
  std::uint64_t known = 0;
  double sum = 0;
  T peak = 0;
  for (T& value : values) {
    if (!std::isfinite(value)) continue;
    if (clips && value < 0) value = 0, ++negatives;
    ++known;
    sum += value;
    peak = std::max(peak, std::abs(value));
  }
  if (peak == 0) return negatives;

  // Scaling by a power of two changes no digit, and keeps the transforms far from both ends of the range.
  constexpr int kPlainExponent = 32;
  const int exponent = std::abs(std::ilogb(peak)) > kPlainExponent ? std::ilogb(peak) : 0;
  const auto scale_by = [&](int power) {
    for (T& value : values.first(power != 0 ? values.size() : 0)) value = std::ldexp(value, power);
  };
  scale_by(-exponent);
  const double mean = std::isfinite(sum) ? sum / static_cast<double>(known) : 0;
  const Blurred<T> data{values, sides, static_cast<T>(std::ldexp(mean, -exponent)), std::ldexp(peak, -exponent)};
  (clips ? richardson_lucy<T> : wiener<T>)(data, psf.weights, options, executor);
  scale_by(exponent);
  return negatives;
}

template std::uint64_t deconvolve(std::span<float>, Sides, const Psf&, const DeconvolutionOptions&, const Executor&);
template std::uint64_t deconvolve(std::span<double>, Sides, const Psf&, const DeconvolutionOptions&, const Executor&);

}  // namespace sigmill::volume
