// Discrete Fourier transforms with their frequencies in order, of complex or real data, one frame or many.
//
// X[k] is the sum over j of x[j] · exp(−2πi·jk / size). The inverse has the other sign, and neither is scaled, so a
// round trip multiplies by the size. Plans are immutable and cheap to copy; each thread brings its own scratch.
#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>

#include "filters/fft/split.h"

namespace sigmill::fft {

/// `in` and `out` hold the same number of whole frames, at any alignment, and may be the same memory.
template <class T>
class ComplexTransform {
 public:
  using Scratch = SplitBuffer<T>;

  /// Any size from 1 up. Powers of two are several times faster than the others.
  explicit ComplexTransform(std::size_t size);

  std::size_t size() const { return size_; }
  Scratch make_scratch() const;

  void forward(std::span<const std::complex<T>> in, std::span<std::complex<T>> out, Scratch& scratch) const;
  void inverse(std::span<const std::complex<T>> in, std::span<std::complex<T>> out, Scratch& scratch) const;

 private:
  struct Plan;

  std::size_t size_;
  std::shared_ptr<const Plan> plan_;
};

/// Between frames of size() real numbers and frames of their bins() frequencies from 0 to size() / 2. The other
/// frequencies are the conjugates of these. `in` and `out` hold the same number of whole frames, and do not overlap.
template <class T>
class RealTransform {
 public:
  using Scratch = SplitBuffer<T>;

  /// Any size from 1 up. Powers of two are several times faster than the others.
  explicit RealTransform(std::size_t size);

  std::size_t size() const { return size_; }
  std::size_t bins() const { return size_ / 2 + 1; }
  Scratch make_scratch() const;

  void forward(std::span<const T> in, std::span<std::complex<T>> out, Scratch& scratch) const;

  /// Ignores the imaginary parts of the first and the last bin, which real data cannot have.
  void inverse(std::span<const std::complex<T>> in, std::span<T> out, Scratch& scratch) const;

 private:
  struct Plan;

  std::size_t size_;
  std::shared_ptr<const Plan> plan_;
};

}  // namespace sigmill::fft
