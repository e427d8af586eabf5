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
  std::size_t scratch_values() const { return own_values_ + line_->scratch_values(); }

  /// Between frames of samples and of their points / 2 + 1 interleaved bins, which may start at the same addresses.
  void forward(Rows<const T> samples, std::size_t frames, Rows<T> bins, Workspace<T> work) const;
  void inverse(Rows<const T> bins, std::size_t frames, Rows<T> samples, T scale, Workspace<T> work) const;

  /// Null unless one kernel does all of `forward`.
  const WholeLine<T>* whole() const { return whole_ ? &*whole_ : nullptr; }

 private:
  bool is_odd() const { return points_ % 2 == 1; }
  void forward_odd(const T* samples, T* bins, Workspace<T> work) const;
  void inverse_odd(const T* bins, T* samples, T scale, Workspace<T> work) const;
  void untangle(Rows<const T> in, std::size_t frames, bool inverse, Rows<T> out) const;

  std::size_t points_;
  std::unique_ptr<const ComplexLine<T>> line_;
  std::optional<WholeLine<T>> whole_;
  std::size_t batch_ = 0;       // Short frames whose pairs' transforms wait in the scratch together.
  std::size_t own_values_ = 0;  // The scratch that comes before the line's.
  const PackedKernels<T>* kernels_ = nullptr;
  std::size_t vector_bins_ = 0;  // Those that the kernels untangle.
  Buffer<T> factors_;            // (1 − i·ω^k) / 2 for the bins k from 1 to points / 4.
};

}  // namespace sigmill::fft
