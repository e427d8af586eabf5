#include "filters/sound/cross_spectrum.h"

#include <algorithm>
#include <cmath>

#include "filters/spectrum/segment.h"

namespace sigmill {

CrossSums& CrossSums::operator+=(const CrossSums& more) {
  if (cross.empty()) return *this = more;
  std::ranges::transform(first_power, more.first_power, first_power.begin(), std::plus());
  std::ranges::transform(second_power, more.second_power, second_power.begin(), std::plus());
  std::ranges::transform(cross, more.cross, cross.begin(), std::plus());
  used += more.used;
  skipped += more.skipped;
  return *this;
}

template <class T>
CrossWelch<T>::CrossWelch(const Segments& segments)
    : segments_(segments), transform_(segments.size), weights_(taper_weights(segments.taper, segments.size)) {}

template <class T>
CrossSums CrossWelch<T>::sum(std::span<const T> first, std::span<const T> second) const {
  const std::size_t size = segments_.size;
  const std::size_t count = transform_.bins();
  CrossSums sums{std::vector<double>(count), std::vector<double>(count), std::vector<std::complex<double>>(count)};
  Buffer<T> tapered(2 * size);
  Buffer<std::complex<T>> bins(2 * count);
  FftScratch scratch;
  const auto taper = [&](std::span<const T> segment, std::span<T> out) {
    const double mean = segment_mean(segment);
    taper_segment<T>(segment, segments_.detrend == Detrend::constant ? mean : 0, weights_, out);
    return std::isfinite(mean);
  };
  for (std::size_t start = 0; start + size <= first.size(); start += segments_.hop) {
    if (!taper(first.subspan(start, size), tapered.span().first(size)) ||
        !taper(second.subspan(start, size), tapered.span().last(size))) {
      ++sums.skipped;
      continue;
    }
    ++sums.used;
    transform_.forward(tapered, bins, scratch);
    add_power<T>(bins.span().first(count), sums.first_power);
    add_power<T>(bins.span().last(count), sums.second_power);
    for (std::size_t bin = 0; bin < count; ++bin) {
      const std::complex<double> x = bins[bin];
      const std::complex<double> y = bins[count + bin];
      sums.cross[bin] +=
          std::complex(x.real() * y.real() + x.imag() * y.imag(), x.real() * y.imag() - x.imag() * y.real());
    }
  }
  return sums;
}

template class CrossWelch<float>;
template class CrossWelch<double>;

}  // namespace sigmill
