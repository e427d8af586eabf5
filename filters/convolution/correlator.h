// The algorithms behind a linear filter. Each gives the plain weighted sums of finite data; linear_filter.h adds the
// rules for everything else.
#pragma once

#include <memory>

#include "filters/convolution/canvas.h"
#include "filters/convolution/kernel.h"
#include "filters/convolution/patch.h"
#include "filters/convolution/strategy.h"

namespace sigmill {

/// An immutable plan that threads can share. T is float or double.
template <class T>
class Correlator {
 public:
  virtual ~Correlator() = default;

  /// out(x, y) = the sum of kernel(i, j) · in(x + i, y + j). `out` is at most a tile of the strategy, and `in` is
  /// larger by the kernel's size less one.
  virtual void apply(const Patch& in, ImageView<T> out) const = 0;

  /// Tries data that nobody has looked at, which saves a pass over it. False leaves `out` unspecified: a sum was not
  /// finite, or the algorithm cannot tell.
  virtual bool apply_if_finite(const Patch& /*in*/, ImageView<T> /*out*/) const { return false; }

  /// As apply(), but straight onto a canvas. Returns false if the algorithm cannot, or if a sum was not finite.
  virtual bool apply_and_store(const Patch& /*in*/, const Canvas& /*out*/) const { return false; }
};

template <class T>
std::unique_ptr<Correlator<T>> make_direct_correlator(const Kernel& kernel);

/// The direct sum for a general kernel of several rows.
template <class T>
std::unique_ptr<Correlator<T>> make_matrix_correlator(const Kernel& kernel);

template <class T>
std::unique_ptr<Correlator<T>> make_box_correlator(const KernelShape& shape);

/// For both of the strategies that use transforms.
template <class T>
std::unique_ptr<Correlator<T>> make_fft_correlator(const Kernel& kernel, const Strategy& strategy);

/// Scratch rows whose columns do not crowd into a few of the cache's sets.
template <class T>
class ScratchRows {
 public:
  ScratchRows(std::size_t count, std::size_t samples) : stride_(odd_lines<T>(samples)), samples_(count * stride_) {}

  T* operator[](std::size_t row) { return samples_.data() + row * stride_; }
  std::size_t stride() const { return stride_; }

 private:
  std::size_t stride_;
  Buffer<T> samples_;
};

}  // namespace sigmill
