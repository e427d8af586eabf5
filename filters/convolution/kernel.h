// The weights of a linear filter. They are in the order in which they meet the data, so applying them is a correlation.
#pragma once

#include <sigmill/filters/core.h>

#include <cstddef>
#include <vector>

namespace sigmill {

inline constexpr std::size_t kMaxTaps = std::size_t{1} << 28;

/// All that the choice of an algorithm needs to know. A signal lies along a row, so its kernels have height 1.
struct KernelShape {
  enum class Form { box, separable, general };

  std::size_t width = 1;
  std::size_t height = 1;
  Form form = Form::general;

  std::size_t area() const { return width * height; }
};

struct Kernel {
  KernelShape shape;
  std::vector<double> taps;  ///< A general kernel's rows, one after another; else the factor along a row.
  std::vector<double> down;  ///< The factor down a column. Empty for a general kernel.

  double at(std::size_t x, std::size_t y) const { return down.empty() ? taps[y * shape.width + x] : taps[x] * down[y]; }

  /// What it makes of constant data. A sum that is no more than the taps' own rounding counts as zero.
  double gain() const;
};

/// Equal weights that sum to 1.
Kernel box_kernel(std::size_t width, std::size_t height);

/// A sampled Gaussian that sums to 1, as OpenCV's getGaussianKernel makes it.
Kernel gaussian_kernel(std::size_t width, std::size_t height, double sigma_across, double sigma_down);

/// How many taps do the work of `size` centred ones on data of `length`: far ones meet only what nearer ones meet too.
constexpr std::size_t folded_size(std::size_t size, std::size_t length) {
  return size / 2 > length ? 2 * length + 1 : size;
}

/// Those taps. Each window holds the same samples as before, with the same summed weights.
std::vector<double> fold_taps(std::vector<double> taps, std::size_t length, Border border);

/// Rows of `width` taps. It is separable if they are all multiples of one row, to within rounding.
Kernel matrix_kernel(std::vector<double> taps, std::size_t width);

}  // namespace sigmill
