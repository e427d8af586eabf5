// A transform of any length as a convolution (Bluestein 1970).
//
// Since jk = (j² + k² − (k − j)²) / 2, the transform is: multiply by the chirp exp(−πi·j² / n), convolve with the
// chirp's conjugate, and multiply by the chirp again. The convolution is padded to a power of two, and needs no
// ordering.
#pragma once

#include <cstddef>

#include "filters/fft/convolver.h"
#include "filters/fft/kernels.h"

namespace sigmill::fft {

/// Its methods are those of OrderedPlan and RealPlan.
template <class T>
class Bluestein {
 public:
  explicit Bluestein(std::size_t points);

  std::size_t scratch_size() const { return convolver_.size(); }

  void run(Direction direction, Frames<const T> in, Frames<T> out, std::size_t count, Split<T> x) const;
  void forward_real(Frames<const T> samples, Frames<T> spectra, std::size_t count, Split<T> x) const;
  void inverse_real(Frames<const T> spectra, Frames<T> samples, std::size_t count, Split<T> x) const;

 private:
  /// Transforms the first points of the scratch `x` in place.
  void transform(Split<T> x) const;

  std::size_t points_;
  Convolver<T> convolver_;
  const Kernels<T>& kernels_;
  SplitBuffer<T> chirp_;  ///< Padded with zeros to whole vectors.
  SplitBuffer<T> spectrum_;
};

}  // namespace sigmill::fft
