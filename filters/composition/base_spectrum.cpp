#include "filters/composition/base_spectrum.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "filters/composition/bases.h"
#include "filters/spectrum/segment.h"

namespace sigmill {

BasePower& BasePower::operator+=(const BasePower& more) {
  power.resize(more.power.size());
  std::ranges::transform(power, more.power, power.begin(), std::plus());
  taper_energy += more.taper_energy;
  squared_taper_sum += more.squared_taper_sum;
  return *this;
}

std::vector<double> BasePower::spectrum(std::size_t size, SpectrumScale scale) const {
  const PowerSums as_one{.size = size,
                         .taper_sum = std::sqrt(squared_taper_sum),
                         .taper_energy = taper_energy,
                         .segments = 1,
                         .skipped = {0},
                         .power = power};
  return as_one.spectrum(scale, 1);
}

template <class T>
BaseSpectrum<T>::BaseSpectrum(const Segments& segments)
    : segments_(segments), transform_(segments.size), weights_(taper_weights(segments.taper, segments.size)) {}

template <class T>
BasePower BaseSpectrum<T>::sum(std::span<const std::string_view> texts) const {
  const std::size_t size = segments_.size;
  BasePower sums{.power = std::vector<double>(transform_.bins())};
  Buffer<T> indicator(size);
  Buffer<T> tapered(kBases * size);
  Buffer<std::complex<T>> spectra(kBases * transform_.bins());
  FftScratch scratch;
  std::vector<double> shorter;
  for (const std::string_view text : texts) {
    if (text.size() < size && text.size() != shorter.size()) shorter = taper_weights(segments_.taper, text.size());
    const std::vector<double>& weights = text.size() < size ? shorter : weights_;
    sums.taper_energy += std::transform_reduce(weights.begin(), weights.end(), weights.begin(), 0.0);
    sums.squared_taper_sum += std::pow(std::reduce(weights.begin(), weights.end()), 2);
    const std::span<T> ones = indicator.span().first(text.size());
    for (std::size_t base = 0; base < kBases; ++base) {
      const std::span<T> out = tapered.span().subspan(base * size, size);
      indicate_base(text, base, ones);
      const double offset = segments_.detrend == Detrend::constant ? segment_mean<T>(ones) : 0;
      taper_segment<T>(ones, offset, weights, out.first(text.size()));
      std::ranges::fill(out.subspan(text.size()), T{0});
    }
    transform_.forward(tapered.span(), spectra.span(), scratch);
    add_power<T>(spectra.span(), sums.power);
  }
  return sums;
}

template class BaseSpectrum<float>;
template class BaseSpectrum<double>;

}  // namespace sigmill
