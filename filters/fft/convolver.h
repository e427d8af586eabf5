// Circular convolution of complex data, through spectra that are never put in order.
//
// A product of spectra does not care how the frequencies are ordered, so the inverse simply retraces the forward
// transform's steps and no bit reversal happens. A real kernel convolves the real and the imaginary parts separately:
// two real blocks share one transform.
#pragma once

#include <sigmill/filters/core.h>

#include <cstddef>
#include <memory>
#include <span>

#include "filters/fft/split.h"

namespace sigmill::fft {

template <class T>
class Cascade;

/// An immutable plan that threads can share, and that is cheap to copy. Every array holds size() values and is aligned
/// to kAlignment; SplitBuffer gives the fastest placement.
template <class T>
class Convolver {
 public:
  /// A kernel's transform divided by size(). It suits any convolver of this size made at the same SIMD level.
  using Spectrum = SplitBuffer<T>;

  /// `size` has no prime factor above 7. Multiples of 256 use the widest vectors.
  explicit Convolver(std::size_t size);

  /// Roughly the nanoseconds that convolve() takes at the SIMD level in force, from a model and not from a trial.
  static double cost(std::size_t size);

  /// The size, from `least` to about `most`, at which overlap-save makes an output the most cheaply. Each block wastes
  /// `margin` points, and each point costs some more nanoseconds on its way in and out.
  static std::size_t block_size(std::size_t margin, std::size_t least, std::size_t most, double cost_of_a_point);

  std::size_t size() const { return size_; }

  /// The spectrum of the kernel re + i·im. Each part may be unaligned, and is padded with zeros to size().
  Spectrum spectrum(std::span<const T> re, std::span<const T> im = {}) const;

  /// x[i] becomes the sum over k of kernel[k] · x[(i − k) mod size].
  void convolve(T* re, T* im, const Spectrum& kernel, const Executor& executor = {}) const {
    convolve(re, im, kernel.split(), executor);
  }

  /// The same for a kernel that has been through forward(), which leaves a factor of size() in the result.
  void convolve(T* re, T* im, Split<const T> kernel, const Executor& executor = {}) const;

  /// The transform, in an order of its own.
  void forward(T* re, T* im) const;

  /// Undoes forward(), but for a factor of size(), which a Spectrum makes up for.
  void inverse(T* re, T* im) const;

  /// Adds forward(x) · kernel to `sum`, and leaves x unspecified. inverse(sum) is then the sum of the convolutions.
  void forward_accumulate(T* re, T* im, const Spectrum& kernel, T* sum_re, T* sum_im) const;

  /// The same for an x that has been through forward(), and that is kept for other kernels.
  void multiply_accumulate(const T* re, const T* im, const Spectrum& kernel, T* sum_re, T* sum_im) const;

 private:
  std::size_t size_;
  std::shared_ptr<const Cascade<T>> cascade_;
};

}  // namespace sigmill::fft
