// Undoes a blur whose point spread function is known. A whole channel of the image or volume is in memory.
#pragma once

#include <sigmill/filters/volume.h>

#include "filters/volume/linear.h"

namespace sigmill::volume {

/// A point spread function as it lies in its file, made fit for a method: it sums to 1.
struct Psf {
  /// Throws Error if that cannot be done.
  Psf(Weights given, Deconvolution method);

  Weights weights;
  std::size_t negatives = 0;  ///< Values that Richardson–Lucy took for 0.
};

/// Throws Error for a function that is longer than the data along any axis, or for options out of range.
void check_deconvolution(Sides data, Sides psf, const DeconvolutionOptions& options);

/// The memory that deconvolve() takes beside the values.
double deconvolution_bytes(Sides data, Sides psf, const DeconvolutionOptions& options, std::size_t value_bytes);

/// The values are replaced by the result, but for those that are not finite. Returns how many were negative and taken
/// for 0. T is float or double.
template <class T>
std::uint64_t deconvolve(std::span<T> values, Sides sides, const Psf& psf, const DeconvolutionOptions& options,
                         const Executor& executor);

/// For the two methods. Unknown values count as `mean` in the first estimate.
template <class T>
struct Blurred {
  std::span<T> values;
  Sides sides;
  T mean;
  T peak;
};

template <class T>
void richardson_lucy(const Blurred<T>& data, const Weights& psf, const DeconvolutionOptions& options,
                     const Executor& executor);
template <class T>
void wiener(const Blurred<T>& data, const Weights& psf, const DeconvolutionOptions& options, const Executor& executor);

/// The sides of the Wiener filter's transform.
Sides wiener_sides(Sides data, Sides psf, DeconvolutionBorder border);

}  // namespace sigmill::volume
