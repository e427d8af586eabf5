#include "filters/composition/base_spectrum.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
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

namespace {

/// Adds up the power of segments in transforms of one size.
template <class T>
class PowerAdder {
 public:
  explicit PowerAdder(const RealFft<T>& transform)
      : transform_(transform),
        batch_(kBases * divide_up(kBatchSamples, kBases * transform.size())),
        indicator_(transform.size()),
        tapered_(batch_ * transform.size()),
        spectra_(batch_ * transform.bins()),
        power_(transform.bins()) {}

  void add(std::string_view text, std::span<const double> weights, Detrend detrend) {
    const std::span<T> ones = indicator_.span().first(text.size());
    for (std::size_t base = 0; base < kBases; ++base) {
      const std::span<T> out = tapered_.span().subspan(waiting_++ * transform_.size(), transform_.size());
      indicate_base(text, base, ones);
      taper_segment<T>(ones, detrend == Detrend::constant ? segment_mean<T>(ones) : 0, weights, out.first(text.size()));
      std::ranges::fill(out.subspan(text.size()), T{0});
    }
    if (waiting_ == batch_) flush();
  }

  std::vector<double> finish() {
    if (waiting_ > 0) flush();
    return std::move(power_);
  }

 private:
  void flush() {
    const std::span spectra = spectra_.span().first(waiting_ * transform_.bins());
    transform_.forward(tapered_.span().first(std::exchange(waiting_, 0) * transform_.size()), spectra, scratch_);
    add_power<T>(spectra, power_);
  }

  RealFft<T> transform_;
  std::size_t batch_;
  std::size_t waiting_ = 0;
  Buffer<T> indicator_;
  Buffer<T> tapered_;
  Buffer<std::complex<T>> spectra_;
  std::vector<double> power_;
  FftScratch scratch_;
};

/// A record's power is the transform of its autocorrelation (Wiener and Khinchin), which any transform of twice its
/// length holds whole. So short records are summed in such a one, and only their sum takes the full size.
void add_interpolated(const std::vector<double>& coarse, std::size_t size, std::vector<double>& power) {
  const std::size_t half = coarse.size() - 1;
  std::vector<double> lags(2 * half);
  RealFft<double>(2 * half).inverse(std::vector<std::complex<double>>(coarse.begin(), coarse.end()), lags);
  lags.insert(lags.begin() + static_cast<std::ptrdiff_t>(half), size - lags.size(), 0.0);
  std::vector<std::complex<double>> fine(power.size());
  RealFft<double>(size).forward(lags, fine);
  for (std::size_t bin = 0; bin < power.size(); ++bin) power[bin] += std::max(fine[bin].real(), 0.0);
}

}  // namespace

template <class T>
BaseSpectrum<T>::BaseSpectrum(const Segments& segments)
    : segments_(segments), transform_(segments.size), weights_(taper_weights(segments.taper, segments.size)) {}

template <class T>
BasePower BaseSpectrum<T>::sum(std::span<const std::string_view> texts) const {
  // Records of one length share their taper.
  std::vector<std::string_view> sorted(texts.begin(), texts.end());
  std::ranges::stable_sort(sorted, {}, &std::string_view::size);
  BasePower sums;
  PowerAdder<T> full(transform_);
  std::map<std::size_t, PowerAdder<double>> coarse;
  for (auto text = sorted.begin(); text != sorted.end();) {
    const std::size_t length = text->size();
    const auto end = std::ranges::upper_bound(text, sorted.end(), length, {}, &std::string_view::size);
    const std::vector<double> shorter =
        length < segments_.size ? taper_weights(segments_.taper, length) : std::vector<double>();
    const std::vector<double>& weights = length < segments_.size ? shorter : weights_;
    const auto count = static_cast<double>(end - text);
    sums.taper_energy += count * std::transform_reduce(weights.begin(), weights.end(), weights.begin(), 0.0);
    sums.squared_taper_sum += count * std::pow(std::reduce(weights.begin(), weights.end()), 2);
    // Interpolation leaves a floor at 1e-16 of the strongest bin. That is below single precision's, and above double's.
    const std::size_t small = std::bit_ceil(std::max<std::size_t>(2 * length, 16));
    if (std::is_same_v<T, float> && 4 * small <= segments_.size) {
      if (!coarse.contains(small)) coarse.emplace(small, RealFft<double>(small));
      for (PowerAdder<double>& adder = coarse.at(small); text != end; ++text)
        adder.add(*text, weights, segments_.detrend);
    }
    for (; text != end; ++text) full.add(*text, weights, segments_.detrend);
  }
  sums.power = full.finish();
  for (auto& [size, adder] : coarse) add_interpolated(adder.finish(), segments_.size, sums.power);
  return sums;
}

template class BaseSpectrum<float>;
template class BaseSpectrum<double>;

}  // namespace sigmill
