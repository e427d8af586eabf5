// One transform of real numbers. At an even length it costs half: even and odd samples go through one complex
// transform, as its real and imaginary parts, and a last pass untangles their spectra (Cooley, Lewis and Welch 1970).
#pragma once

#include "filters/fft/complex_line.h"

namespace sigmill::fft {

template <class T>
class RealLine {
 public:
  explicit RealLine(std::size_t points);

  static std::size_t memory_bytes(std::size_t points);
  std::size_t scratch_values() const { return widened_values() + line_->scratch_values(); }

  /// Between the samples and the points / 2 + 1 interleaved bins, which may start at the same address.
  void forward(const T* samples, T* bins, Workspace<T> work) const;
  void inverse(const T* bins, T* samples, T scale, Workspace<T> work) const;

 private:
  bool is_odd() const { return points_ % 2 == 1; }
  std::size_t widened_values() const { return is_odd() ? whole_lines<T>(2 * points_) : 0; }

  std::size_t points_;
  std::unique_ptr<const ComplexLine<T>> line_;
  const Kernels<T>& kernels_;
  Buffer<T> twiddles_;  // −i·ω^k for the bins k from 1 to points / 4.
};

}  // namespace sigmill::fft
