#include "filters/spectrum/welch.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "filters/spectrum/segment.h"

namespace sigmill {

PowerSums& PowerSums::operator+=(const PowerSums& more) {
  if (power.empty()) return *this = more;
  segments += more.segments;
  std::ranges::transform(skipped, more.skipped, skipped.begin(), std::plus());
  std::ranges::transform(power, more.power, power.begin(), std::plus());
  return *this;
}

std::vector<double> PowerSums::spectrum(SpectrumScale scale, double rate) const {
  const double gain = scale == SpectrumScale::density ? rate * taper_energy : taper_sum * taper_sum;
  std::vector<double> values(power.size());
  for (std::size_t channel = 0; channel < channels(); ++channel) {
    const auto used = static_cast<double>(segments - skipped[channel]);
    for (std::size_t bin = 0; bin < bins(); ++bin) {
      // Every frequency but zero and half the rate has a negative twin, which holds as much again.
      const double sides = bin == 0 || 2 * bin == size ? 1 : 2;
      const double mean = used > 0 ? power[channel * bins() + bin] / (used * gain) : NAN;
      values[bin * channels() + channel] = sides * (scale == SpectrumScale::amplitude ? std::sqrt(mean) : mean);
    }
  }
  return values;
}

template <class T>
Welch<T>::Welch(const Segments& segments, std::vector<double> weights, std::size_t points)
    : segments_(segments), transform_(points), weights_(std::move(weights)) {
  if (weights_.size() != segments.size || points < segments.size)
    throw Error("a segment must fit its weights and its transform");
  if (segments.hop == 0) throw Error("segments must start at least one sample apart");
}

template <class T>
PowerSums Welch<T>::sum(std::span<const T> samples, std::size_t channels) const {
  const std::size_t length = samples.size() / channels;
  const std::size_t bins = transform_.bins();
  PowerSums sums{.size = transform_.size(),
                 .taper_sum = std::reduce(weights_.begin(), weights_.end()),
                 .taper_energy = std::transform_reduce(weights_.begin(), weights_.end(), weights_.begin(), 0.0),
                 .segments = segments_.count(length),
                 .power = std::vector<double>(channels * bins)};
  Buffer<T> apart(channels > 1 ? samples.size() : 0);
  if (channels > 1) split_channels(samples, channels, apart.span(), length);
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const std::span<double> power = std::span(sums.power).subspan(channel * bins, bins);
    sums.skipped.push_back(add_channel(channels > 1 ? apart.span().subspan(channel * length, length) : samples, power));
  }
  return sums;
}

template <class T>
std::size_t Welch<T>::add_channel(std::span<const T> samples, std::span<double> power) const {
  const std::size_t size = segments_.size;
  const std::size_t count = segments_.count(samples.size());
  const std::size_t points = transform_.size();
  const std::size_t batch = divide_up(kBatchSamples, points);
  Buffer<T> tapered(batch * points);
  if (points > size) std::ranges::fill(tapered, T{0});
  Buffer<std::complex<T>> spectra(batch * power.size());
  FftScratch scratch;
  std::size_t skipped = 0;
  for (std::size_t next = 0; next < count;) {
    std::size_t filled = 0;
    for (; filled < batch && next < count; ++next) {
      const std::span<const T> segment = samples.subspan(next * segments_.hop, size);
      const double mean = segment_mean(segment);
      if (!std::isfinite(mean)) {
        ++skipped;
        continue;
      }
      const double offset = segments_.detrend == Detrend::constant ? mean : 0;
      taper_segment<T>(segment, offset, weights_, tapered.span().subspan(filled++ * points, size));
    }
    const std::span<std::complex<T>> bins = spectra.span().first(filled * power.size());
    transform_.forward(tapered.span().first(filled * points), bins, scratch);
    add_power<T>(bins, power);
  }
  return skipped;
}

template <std::floating_point T>
std::vector<double> welch_spectrum(std::span<const T> signal, std::size_t size, const WelchOptions& options) {
  constexpr std::size_t kBlockSamples = std::size_t{1} << 17;  // Of all channels: a block is copied to part them.
  const std::size_t channels = options.channels;
  if (channels == 0 || signal.size() % channels != 0)
    throw Error("the signal must hold as many samples for each channel");
  if (size == 0 || signal.size() / channels < size)
    throw Error("a segment must have from 1 sample to all of the signal's");
  if (!std::isfinite(options.rate) || options.rate <= 0) throw Error("the rate must be above 0");
  const Segments segments{size, options.hop > 0 ? options.hop : size - size / 2, options.taper, options.detrend};
  const Welch<T> welch(segments);
  const std::size_t count = segments.count(signal.size() / channels);
  const std::size_t block = divide_up(kBlockSamples / channels + 1, segments.hop);
  PowerSums total;
  for (std::size_t first = 0; first < count; first += block) {
    const std::size_t length = (std::min(block, count - first) - 1) * segments.hop + size;
    total += welch.sum(signal.subspan(first * segments.hop * channels, length * channels), channels);
  }
  return total.spectrum(options.scale, options.rate);
}

template std::vector<double> welch_spectrum(std::span<const float>, std::size_t, const WelchOptions&);
template std::vector<double> welch_spectrum(std::span<const double>, std::size_t, const WelchOptions&);
template class Welch<float>;
template class Welch<double>;

}  // namespace sigmill
