// Circular convolution for images: of many columns side by side, and of whole tiles.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "filters/fft/convolver.h"

namespace sigmill::fft {

/// Convolves lanes() independent sequences with one kernel, a sequence in each SIMD lane. A point is lanes() real parts
/// and then lanes() imaginary parts, so a real kernel filters an array of size() rows and 2 * lanes() columns
/// downwards.
template <class T>
class LaneConvolver {
 public:
  /// A kernel's transform divided by size(), which all lanes share.
  using Spectrum = SplitBuffer<T>;

  /// `size` has no prime factor above 7.
  explicit LaneConvolver(std::size_t size);

  /// Roughly the nanoseconds that convolve() takes for each lane, at the SIMD level in force.
  static double cost(std::size_t size);

  std::size_t size() const { return size_; }
  std::size_t lanes() const;

  /// The spectrum of the kernel re + i·im. Each part is one plain sequence, and is padded with zeros to size().
  Spectrum spectrum(std::span<const T> re, std::span<const T> im = {}) const;

  /// In each lane, x[i] becomes the sum over k of kernel[k] · x[(i − k) mod size].
  void convolve(T* points, const Spectrum& kernel) const;

 private:
  std::size_t size_;
  std::shared_ptr<const Cascade<T>> cascade_;
};

/// Convolves two real tiles, as `re` and `im`, with a kernel that need not be separable.
///
/// The rows of a tile, laid end to end, are convolved as one sequence (Claerbout 1998, "Multidimensional recursive
/// filters via a helix"). That differs from a 2-D circular convolution only where the kernel wraps round an edge, which
/// overlap-save throws away, and it needs no pass over columns.
template <class T>
class TileConvolver {
 public:
  using Spectrum = SplitBuffer<T>;

  /// The sides have no prime factor above 7. Every array holds width * height values, row after row.
  TileConvolver(std::size_t width, std::size_t height) : width_(width), helix_(width * height) {}

  /// Roughly the nanoseconds that convolve() takes at the SIMD level in force.
  static double cost(std::size_t width, std::size_t height) { return Convolver<T>::cost(width * height); }

  std::size_t width() const { return width_; }
  std::size_t height() const { return helix_.size() / width_; }

  /// The spectrum of a kernel whose rows of `kernel_width` taps follow each other in `taps`.
  Spectrum spectrum(std::span<const T> taps, std::size_t kernel_width) const;

  /// tile(x, y) becomes the sum of kernel(i, j) · tile(x − i, y − j), wherever x ≥ the kernel's width − 1 and
  /// y ≥ its height − 1. The other values are of no use.
  void convolve(T* re, T* im, const Spectrum& kernel) const { helix_.convolve(re, im, kernel); }

 private:
  std::size_t width_;
  Convolver<T> helix_;
};

}  // namespace sigmill::fft
