#include "filters/fft/lane_convolver.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <vector>

#include "filters/fft/cascade.h"

namespace sigmill::fft {

template <class T>
LaneConvolver<T>::LaneConvolver(std::size_t size)
    : size_(size), cascade_(std::make_shared<Cascade<T>>(plan_lane_convolver<T>(size))) {}

template <class T>
double LaneConvolver<T>::cost(std::size_t size) {
  const Factorization<T> factorization = plan_lane_convolver<T>(size);
  return 2 * factorization.cost / static_cast<double>(factorization.kernels->lanes);
}

template <class T>
std::size_t LaneConvolver<T>::lanes() const {
  return cascade_->kernels().lanes;
}

template <class T>
auto LaneConvolver<T>::spectrum(std::span<const T> re, std::span<const T> im) const -> Spectrum {
  return cascade_->spectrum(re, im);
}

template <class T>
void LaneConvolver<T>::convolve(T* points, const Spectrum& kernel) const {
  const Split<T> x = as_split(points, lanes());
  cascade_->template walk<Walk::down_and_up>(x, [&](std::size_t offset, std::size_t count) {
    cascade_->lane_leaf().convolve_leaves(x + offset, count, kernel.split() + offset / (2 * lanes()));
  });
}

template <class T>
auto TileConvolver<T>::spectrum(std::span<const T> taps, std::size_t kernel_width) const -> Spectrum {
  if (kernel_width == 0 || kernel_width > width_ || taps.size() % kernel_width != 0) {
    throw Error("a tile's kernel must be made of whole rows that are no wider than the tile");
  }
  const std::size_t rows = taps.size() / kernel_width;
  std::vector<T> unwound(rows * width_);
  for (std::size_t y = 0; y < rows; ++y) std::copy_n(&taps[y * kernel_width], kernel_width, &unwound[y * width_]);
  return helix_.spectrum(unwound);
}

template class LaneConvolver<float>;
template class LaneConvolver<double>;
template class TileConvolver<float>;
template class TileConvolver<double>;

}  // namespace sigmill::fft
