#include "filters/fft/real_plan.h"

#include <algorithm>

namespace sigmill::fft {

template <class T>
RealPlan<T>::RealPlan(std::size_t points)
    : points_(points), pairs_(points / 2), kernels_(widest_kernels<T>(points / 4)), twiddles_(points / 4) {
  const UnitRoots<T> roots(points);
  for (std::size_t i = 0; i < twiddles_.size(); ++i) twiddles_.split().set(i, roots[i + 1 + points / 4]);
}

template <class T>
void RealPlan<T>::forward_real(Frames<const T> samples, Frames<T> spectra, std::size_t count, Split<T> scratch) const {
  for (std::size_t first = 0; first < count; first += pairs_.frames_at_once()) {
    const std::size_t end = std::min(first + pairs_.frames_at_once(), count);
    pairs_.run(Direction::forward, samples.from(first), spectra.from(first), end - first, scratch);
    for (std::size_t frame = first; frame < end; ++frame) {
      T* spectrum = spectra[frame];
      kernels_.ordering.untangle(spectrum, points_ / 2, twiddles_.split(), Direction::forward, spectrum);
      // The first pair holds the sums of the even and of the odd samples, which give the first and the last bin.
      spectrum[points_] = spectrum[0] - spectrum[1];
      spectrum[0] += spectrum[1];
      spectrum[1] = spectrum[points_ + 1] = 0;
    }
  }
}

template <class T>
void RealPlan<T>::inverse_real(Frames<const T> spectra, Frames<T> samples, std::size_t count, Split<T> scratch) const {
  for (std::size_t first = 0; first < count; first += pairs_.frames_at_once()) {
    const std::size_t end = std::min(first + pairs_.frames_at_once(), count);
    for (std::size_t frame = first; frame < end; ++frame) {
      const T* spectrum = spectra[frame];
      samples[frame][0] = spectrum[0] + spectrum[points_];
      samples[frame][1] = spectrum[0] - spectrum[points_];
      kernels_.ordering.untangle(spectrum, points_ / 2, twiddles_.split(), Direction::inverse, samples[frame]);
    }
    pairs_.run(Direction::inverse, {samples[first], samples.stride}, samples.from(first), end - first, scratch);
  }
}

template class RealPlan<float>;
template class RealPlan<double>;

}  // namespace sigmill::fft
