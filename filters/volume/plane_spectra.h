// Correlation with a kernel of several planes: by FFT within each plane, and by its definition from plane to plane.
//
// A plane's transform stays in the cache, z needs no padding, and the kernel's spectrum is only as deep as the kernel.
// A plane is cut into bands of rows, and two bands share a transform as its real and imaginary parts. A band's rows,
// laid end to end, are one sequence (Claerbout 1998), so no side needs to be a size that suits an FFT.
#pragma once

#include "filters/fft/convolver.h"
#include "filters/volume/linear.h"

namespace sigmill::volume {

struct Bands {
  /// For planes of results of this size.
  Bands(std::int64_t result_width, std::int64_t result_height, Sides kernel);

  /// The most memory that the spectra of so many planes take, each of a kernel counted as one.
  double bytes(double planes, std::size_t value_bytes) const;

  std::int64_t width;
  std::int64_t height;
  std::int64_t pitch;  ///< Of a row with its margins.
  std::int64_t pairs;
  std::int64_t rows;   ///< Results in a band.
  std::size_t points;  ///< The least that a transform needs.
};

/// Threads can share it. T is float or double. The adjoint is the correlation with the weights in reverse order.
template <class T>
class PlaneSpectra {
 public:
  /// Memory for the spectra of planes. One more, at the end, holds zeros.
  class Planes {
   public:
    Planes(const PlaneSpectra& of, std::size_t count);
    fft::Split<T> at(std::size_t plane, std::size_t pair);
    std::size_t zeros() const { return count_; }

   private:
    std::size_t count_;
    std::size_t pairs_;
    std::size_t size_;
    std::size_t pitch_;
    Buffer<T> values_;
  };

  PlaneSpectra(const Bands& bands, const Weights& weights);

  /// `read(y, to)` gives a row with its margins, where the top of the first result's window is row 0.
  void forward(const std::function<void(std::int64_t, T*)>& read, std::int64_t height, Planes& planes,
               std::size_t plane, const Executor& executor) const;

  /// The first planes become the sums over windows that slide along `sources`.
  void mix(Planes& planes, std::span<const std::size_t> sources, bool adjoint, const Executor& executor) const;

  /// Calls `take(y, row)` with each row of results.
  void inverse(Planes& planes, std::size_t plane, bool adjoint, std::int64_t height,
               const std::function<void(std::int64_t, const T*)>& take, const Executor& executor) const;

 private:
  Bands bands_;
  Sides kernel_;
  fft::Convolver<T> convolver_;
  std::vector<fft::SplitBuffer<T>> taps_;
};

}  // namespace sigmill::volume
