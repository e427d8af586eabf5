#include "filters/fft/real_line.h"

#include <algorithm>

namespace sigmill::fft {

template <class T>
RealLine<T>::RealLine(std::size_t points)
    : points_(points),
      line_(ComplexLine<T>::make(is_odd() ? points : points / 2)),
      kernels_(*allowed_kernels<T>().front()) {
  if (is_odd()) return;
  const UnitRoots<T> roots(points);
  // Untangling reads whole vectors, of which the last may reach past the middle.
  const std::size_t count = std::min(points / 4 + kernels_.lanes, points - 1);
  twiddles_ = Buffer<T>(2 * count);
  for (std::size_t k = 1; k <= count; ++k) {
    const std::complex<T> root = roots[k];
    twiddles_[2 * k - 2] = root.imag();
    twiddles_[2 * k - 1] = -root.real();
  }
}

template <class T>
std::size_t RealLine<T>::memory_bytes(std::size_t points) {
  if (points % 2 == 1) return ComplexLine<T>::memory_bytes(points) + 2 * points * sizeof(T);
  return ComplexLine<T>::memory_bytes(points / 2) + points / 2 * sizeof(T);
}

template <class T>
void RealLine<T>::forward(const T* samples, T* bins, Workspace<T> work) const {
  if (is_odd()) {
    T* wide = work.scratch;
    for (std::size_t i = 0; i < points_; ++i) {
      wide[2 * i] = samples[i];
      wide[2 * i + 1] = 0;
    }
    line_->run(wide, wide, {}, {wide + widened_values(), work.executor});
    std::copy_n(wide, points_ + 1, bins);
    bins[1] = 0;
    return;
  }
  line_->run(samples, bins, {}, work);
  kernels_.untangle(bins, points_ / 2, twiddles_.data(), {.scale = 0.5}, bins);
  // The first pair holds the sums of the even and of the odd samples, which give the first and the last bin.
  bins[points_] = bins[0] - bins[1];
  bins[0] += bins[1];
  bins[1] = bins[points_ + 1] = 0;
}

template <class T>
void RealLine<T>::inverse(const T* bins, T* samples, T scale, Workspace<T> work) const {
  const Twist<T> twist{.sign = -1, .scale = scale};
  if (is_odd()) {
    T* wide = work.scratch;
    std::copy_n(bins, points_ + 1, wide);
    wide[1] = 0;
    for (std::size_t k = 1; 2 * k < points_; ++k) {
      wide[2 * (points_ - k)] = bins[2 * k];
      wide[2 * (points_ - k) + 1] = -bins[2 * k + 1];
    }
    line_->run(wide, wide, twist, {wide + widened_values(), work.executor});
    for (std::size_t i = 0; i < points_; ++i) samples[i] = wide[2 * i];
    return;
  }
  const T first = bins[0];
  const T last = bins[points_];
  kernels_.untangle(bins, points_ / 2, twiddles_.data(), {.sign = -1}, samples);
  samples[0] = first + last;
  samples[1] = first - last;
  line_->run(samples, samples, twist, work);
}

template class RealLine<float>;
template class RealLine<double>;

}  // namespace sigmill::fft
