// Linear filters of volumes. They keep the rules of those for images, on NaN, infinities and alpha.
#pragma once

#include <array>

#include "filters/convolution/linear_filter.h"
#include "filters/convolution/placement.h"
#include "filters/volume/slab.h"

namespace sigmill::volume {

inline constexpr std::int64_t kMaxLinearSide = 1 << 20;

struct LinearRules {
  SampleType type = SampleType::f32;  ///< Of the arithmetic and the result.
  Border border = Border::mirror;
  NanPolicy nan = NanPolicy::omit;  ///< For means. Other kernels spread NaN.
  LinearMethod method = LinearMethod::automatic;
  int integer_bits = 0;              ///< The values are on the scale of such integers; 0 if on none.
  std::optional<std::size_t> alpha;  ///< The channel that weights the others.
};

/// Centred means. They throw Error for a side past the limit. `sigmas` are across, down and deep.
SlabFilter box_filter(const Shape& input, Sides window, const LinearRules& rules);
SlabFilter gaussian_filter(const Shape& input, Sides window, std::array<double, 3> sigmas, const LinearRules& rules);

/// Weights in the order in which they meet the data, plane after plane.
struct Weights {
  Sides sides;
  std::vector<double> values;
};

/// Throws Error if, in mode valid, neither of the two fits inside the other.
SlabFilter general_filter(const Shape& input, const std::shared_ptr<const Weights>& weights, ConvolutionMode mode,
                          const LinearRules& rules);

/// Colour is multiplied by alpha, filtered by what `make` gives for doubles without alpha, and divided by the new
/// alpha. `gain` is the kernel's.
SlabFilter weighted_by_alpha(const Shape& input, const LinearRules& rules, double gain,
                             const std::function<SlabFilter(const Shape&, const LinearRules&)>& make);

/// For the plane of a kernel, on pieces of `rows`.
FilterDesign plane_design(const KernelShape& kernel, const Shape& output, std::int64_t rows, const LinearRules& rules);

}  // namespace sigmill::volume
