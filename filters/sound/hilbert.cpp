#include "filters/sound/hilbert.h"

#include <sigmill/filters/fft.h>

#include <cmath>
#include <limits>
#include <vector>

#include "filters/convolution/kaiser.h"
#include "filters/sound/sound_ops.h"

namespace sigmill {
namespace {

constexpr double kHilbertDecibels = 80;

/// A power of two that brings `peak` near 1, so that squares neither overflow nor vanish.
template <class T>
T scale_for_squares(T peak) {
  constexpr int kMostExponent = std::numeric_limits<T>::max_exponent - 4;
  return peak > 0 ? std::ldexp(T{1}, std::clamp(-std::ilogb(peak), -kMostExponent, kMostExponent)) : 1;
}

}  // namespace

template <class T>
HilbertEnvelope<T>::HilbertEnvelope() {
  // A half-band lowpass has the same odd taps, but for half their height and every other sign.
  const std::vector<double> half_band =
      kaiser_kernel({.cutoffs = {0.25}, .taps = 2 * kReach + 1, .attenuation = kHilbertDecibels}).taps;
  std::vector<T> odd_taps(kReach);
  for (std::size_t i = 0; i < kReach; ++i)
    odd_taps[i] = static_cast<T>((i < kReach / 2 ? -2 : 2) * std::abs(half_band[2 * i + 1]));
  kernel_ = convolver_.spectrum(odd_taps);
}

template <class T>
void HilbertEnvelope<T>::apply(Stretch<const T> in, Stretch<T> out) const {
  constexpr std::size_t kSamples = 2 * kPoints;
  constexpr auto kBefore = static_cast<std::int64_t>(kReach);
  fft::SplitBuffer<T> halves(kPoints);
  Buffer<T> copy;
  Buffer<T> apart(in.channels > 1 ? kHop : 0);
  for (std::int64_t first = out.frames.begin; first < out.frames.end; first += kHop) {
    const std::size_t count = std::min<std::size_t>(kHop, out.frames.end - first);
    for (std::size_t channel = 0; channel < in.channels; ++channel) {
      const bool direct = in.channels == 1 && in.holds(first - kBefore, kSamples);
      if (!direct && copy.empty()) copy = Buffer<T>(kSamples);
      if (!direct) in.read(first - kBefore, channel, 1, copy);
      const std::span<const T> samples(direct ? in.at(first - kBefore) : copy.data(), kSamples);
      const T peak = split_even_and_odd(samples, halves.re(), halves.im());
      convolver_.convolve(halves.re(), halves.im(), kernel_);
      join_magnitudes(samples.subspan(kReach, count), halves.im() + kReach - 1, halves.re() + kReach,
                      scale_for_squares(peak), in.channels > 1 ? apart.data() : out.at(first));
      if (in.channels > 1) out.write(first, channel, 1, apart.span().first(count));
    }
  }
}

template <class T>
void periodic_envelope(Stretch<const T> in, Stretch<T> out) {
  const std::size_t size = in.size();
  const RealFft<T> transform(size);
  Buffer<T> values(size);
  Buffer<std::complex<T>> bins(transform.bins());
  for (std::size_t channel = 0; channel < in.channels; ++channel) {
    in.read(in.frames.begin, channel, 1, values);
    std::ranges::replace_if(values, [](T value) { return !std::isfinite(value); }, T{0});
    transform.forward(values, bins);
    for (std::complex<T>& bin : bins) bin = {bin.imag(), -bin.real()};
    bins[0] = 0;
    if (size % 2 == 0) bins[size / 2] = 0;
    transform.inverse(bins, values);
    for (std::size_t i = 0; i < size; ++i)
      out.samples[i * in.channels + channel] = std::hypot(in.samples[i * in.channels + channel], values[i]);
  }
}

template class HilbertEnvelope<float>;
template class HilbertEnvelope<double>;
template void periodic_envelope(Stretch<const float>, Stretch<float>);
template void periodic_envelope(Stretch<const double>, Stretch<double>);

}  // namespace sigmill
