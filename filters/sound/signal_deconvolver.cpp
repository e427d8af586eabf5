#include "filters/sound/signal_deconvolver.h"

#include <algorithm>

#include "filters/core/buffer.h"
#include "filters/core/rows.h"

namespace sigmill {
namespace {

using Bin = std::complex<double>;

/// A kernel's length of border lies at each end.
std::size_t bordered_points(std::size_t taps, std::size_t length) {
  return 2 * next_fast_size(divide_up(length, 2) + taps);
}

}  // namespace

SignalDeconvolver::SignalDeconvolver(std::span<const double> taps, std::size_t length, std::optional<Border> border)
    : border_(border),
      transform_(border ? bordered_points(taps.size(), length) : length),
      spectrum_(transform_.bins()) {
  const std::size_t points = transform_.size();
  Buffer<double> centred(points, 0);
  const std::size_t first = points - taps.size() / 2 % points;
  for (std::size_t tap = 0; tap < taps.size(); ++tap) centred[(first + tap) % points] += taps[tap];
  transform_.forward(centred, spectrum_);
}

double SignalDeconvolver::bytes(std::size_t taps, std::size_t length) {
  constexpr double kArrays = 8;
  return kArrays * sizeof(double) * static_cast<double>(length + 2 * taps);
}

double SignalDeconvolver::peak_power() const {
  double peak = 0;
  for (const Bin bin : spectrum_) peak = std::max(peak, std::norm(bin));
  return peak;
}

template <class Gain>
void SignalDeconvolver::filter(std::span<double> signal, Gain gain, const Executor& executor) const {
  const auto points = static_cast<std::int64_t>(transform_.size());
  const std::int64_t length = std::ssize(signal);
  Buffer<double> padded(points);
  std::ranges::copy(signal, padded.begin());
  // The second half of the padding wraps round to lie before the start.
  for (std::int64_t at = length; at < points; ++at) {
    const auto source = border_index(2 * at < length + points ? at : at - points, length, *border_);
    padded[at] = source ? signal[*source] : 0;
  }
  Buffer<Bin> bins(spectrum_.size());
  transform_.forward(padded, bins, executor);
  for (std::size_t bin = 0; bin < bins.size(); ++bin) bins[bin] *= gain(spectrum_[bin]);
  transform_.inverse(bins, padded, executor);
  std::copy_n(padded.begin(), length, signal.begin());
}

void SignalDeconvolver::wiener(std::span<double> signal, double balance, const Executor& executor) const {
  const auto gain = [balance](Bin kernel) {
    const double power = std::norm(kernel) + balance;
    return power > 0 ? std::conj(kernel) / power : Bin();
  };
  filter(signal, gain, executor);
}

void SignalDeconvolver::richardson_lucy(std::span<double> signal, std::size_t iterations,
                                        const Executor& executor) const {
  for (double& value : signal) value = std::max(value, 0.0);
  const std::vector<double> seen(signal.begin(), signal.end());
  const double sum = spectrum_.front().real();
  const double rounding = 1e-13 * sum * std::ranges::max(seen);
  std::vector<double> ratios(seen.size());
  for (std::size_t iteration = 0; iteration < iterations; ++iteration) {
    std::ranges::copy(signal, ratios.begin());
    filter(ratios, [](Bin kernel) { return kernel; }, executor);
    for (std::size_t i = 0; i < seen.size(); ++i) ratios[i] = ratios[i] > rounding ? seen[i] / ratios[i] : 0;
    filter(ratios, [sum](Bin kernel) { return std::conj(kernel) / sum; }, executor);
    for (std::size_t i = 0; i < seen.size(); ++i) signal[i] *= std::max(ratios[i], 0.0);
  }
}

}  // namespace sigmill
