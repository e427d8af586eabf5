#include "filters/convolution/kernel.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace sigmill {
namespace {

std::vector<double> gaussian_taps(std::size_t size, double sigma) {
  // Measured from the highest tap, so that a narrow Gaussian of even size does not underflow as a whole.
  const double nearest_squared = size % 2 == 0 ? 0.25 : 0;
  std::vector<double> taps(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double offset = static_cast<double>(i) - static_cast<double>(size - 1) / 2;
    taps[i] = std::exp((nearest_squared - offset * offset) / sigma / sigma / 2);
  }
  const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
  for (double& tap : taps) tap /= sum;
  return taps;
}

double significant_sum(const std::vector<double>& taps) {
  double sum = 0;
  double magnitude = 0;
  for (const double tap : taps) {
    sum += tap;
    magnitude += std::abs(tap);
  }
  // Kernel files often hold single precision.
  return std::abs(sum) > magnitude * std::numeric_limits<float>::epsilon() ? sum : 0;
}

}  // namespace

double Kernel::gain() const { return significant_sum(taps) * (down.empty() ? 1 : significant_sum(down)); }

Kernel box_kernel(std::size_t width, std::size_t height) {
  const auto equal = [](std::size_t size) { return std::vector<double>(size, 1 / static_cast<double>(size)); };
  return {{width, height, KernelShape::Form::box}, equal(width), equal(height)};
}

Kernel gaussian_kernel(std::size_t width, std::size_t height, double sigma_across, double sigma_down) {
  return {{width, height, KernelShape::Form::separable},
          gaussian_taps(width, sigma_across),
          gaussian_taps(height, sigma_down)};
}

std::vector<double> fold_taps(std::vector<double> taps, std::size_t length, Border border) {
  if (folded_size(taps.size(), length) == taps.size()) return taps;
  const auto reach = static_cast<std::ptrdiff_t>(length);
  const std::ptrdiff_t period = border == Border::reflect ? 2 * reach : border == Border::mirror ? 2 * reach - 2 : 0;
  std::vector<double> folded(2 * length + 1);
  for (std::ptrdiff_t i = 0; i < std::ssize(taps); ++i) {
    std::ptrdiff_t offset = i - std::ssize(taps) / 2;
    if (std::abs(offset) > reach && period > 0) offset = (offset % period + period + period / 2) % period - period / 2;
    folded[std::clamp(offset, -reach, reach) + reach] += taps[i];
  }
  return folded;
}

Kernel matrix_kernel(std::vector<double> taps, std::size_t width) {
  const std::size_t height = taps.size() / width;
  Kernel general{{width, height, KernelShape::Form::general}, std::move(taps), {}};
  const auto largest = std::ranges::max_element(general.taps, {}, [](double tap) { return std::abs(tap); });
  if (width == 1 || height == 1 || *largest == 0) return general;

  const auto pivot = static_cast<std::size_t>(largest - general.taps.begin());
  Kernel product{{width, height, KernelShape::Form::separable}, {}, {}};
  for (std::size_t x = 0; x < width; ++x) product.taps.push_back(general.at(x, pivot / width));
  for (std::size_t y = 0; y < height; ++y) product.down.push_back(general.at(pivot % width, y) / *largest);
  constexpr double kRounding = 8 * std::numeric_limits<double>::epsilon();
  for (std::size_t y = 0; y < height; ++y) {
    for (std::size_t x = 0; x < width; ++x) {
      if (std::abs(product.at(x, y) - general.at(x, y)) > kRounding * std::abs(general.at(x, y))) return general;
    }
  }
  return product;
}

}  // namespace sigmill
