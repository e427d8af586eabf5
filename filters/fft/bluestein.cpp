#include "filters/fft/bluestein.h"

#include <algorithm>
#include <bit>

namespace sigmill::fft {
namespace {

template <class T>
void split_parts(const T* interleaved, std::size_t count, Split<T> x) {
  for (std::size_t i = 0; i < count; ++i) x.set(i, {interleaved[2 * i], interleaved[2 * i + 1]});
}

template <class T>
void join_parts(Split<T> x, std::size_t count, T* interleaved) {
  for (std::size_t i = 0; i < count; ++i) {
    interleaved[2 * i] = x.re[i];
    interleaved[2 * i + 1] = x.im[i];
  }
}

/// The bins of real data that are their own mirror images have no imaginary part.
template <class T>
void clear_edge_bins(Split<T> x, std::size_t points) {
  x.im[0] = 0;
  if (points % 2 == 0) x.im[points / 2] = 0;
}

}  // namespace

template <class T>
Bluestein<T>::Bluestein(std::size_t points)
    : points_(points),
      convolver_(std::bit_ceil(2 * points - 1)),
      kernels_(widest_kernels<T>(convolver_.size())),
      chirp_(round_up(points, kernels_.lanes)) {
  const std::size_t size = convolver_.size();
  SplitBuffer<T> kernel(size);
  kernel.zero();
  chirp_.zero();
  const UnitRoots<T> roots(2 * points);
  for (std::size_t j = 0; j < points; ++j) {
    const std::complex<T> chirp = roots[j * j % (2 * points)];  // Reduced in integers, the angle loses nothing.
    chirp_.split().set(j, chirp);
    kernel.split().set(j, std::conj(chirp));
    kernel.split().set(j == 0 ? 0 : size - j, std::conj(chirp));
  }
  spectrum_ = convolver_.spectrum({kernel.re(), size}, {kernel.im(), size});
}

template <class T>
void Bluestein<T>::transform(Split<T> x) const {
  std::fill(x.re + points_, x.re + convolver_.size(), T{0});
  std::fill(x.im + points_, x.im + convolver_.size(), T{0});
  kernels_.multiply(x, chirp_.size(), chirp_.split());
  convolver_.convolve(x.re, x.im, spectrum_);
  kernels_.multiply(x, chirp_.size(), chirp_.split());
}

template <class T>
void Bluestein<T>::run(Direction direction, Frames<const T> in, Frames<T> out, std::size_t count, Split<T> x) const {
  for (std::size_t frame = 0; frame < count; ++frame) {
    split_parts(in[frame], points_, x);
    transform(direction == Direction::forward ? x : x.swapped());
    join_parts(x, points_, out[frame]);
  }
}

template <class T>
void Bluestein<T>::forward_real(Frames<const T> samples, Frames<T> spectra, std::size_t count, Split<T> x) const {
  for (std::size_t frame = 0; frame < count; ++frame) {
    std::copy_n(samples[frame], points_, x.re);
    std::fill_n(x.im, points_, T{0});
    transform(x);
    clear_edge_bins(x, points_);
    join_parts(x, points_ / 2 + 1, spectra[frame]);
  }
}

template <class T>
void Bluestein<T>::inverse_real(Frames<const T> spectra, Frames<T> samples, std::size_t count, Split<T> x) const {
  for (std::size_t frame = 0; frame < count; ++frame) {
    split_parts(spectra[frame], points_ / 2 + 1, x);
    clear_edge_bins(x, points_);
    for (std::size_t k = 1; 2 * k < points_; ++k) x.set(points_ - k, {x.re[k], -x.im[k]});
    transform(x.swapped());
    std::copy_n(x.re, points_, samples[frame]);
  }
}

template class Bluestein<float>;
template class Bluestein<double>;

}  // namespace sigmill::fft
