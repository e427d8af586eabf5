// Real transforms at half the cost. Even and odd samples go through one complex transform, as its real and imaginary
// parts, and a last pass untangles their spectra (Cooley, Lewis and Welch 1970).
#pragma once

#include <cstddef>

#include "filters/fft/ordered_plan.h"

namespace sigmill::fft {

template <class T>
class RealPlan {
 public:
  /// `points` is a power of two, from 2 up.
  explicit RealPlan(std::size_t points);

  std::size_t scratch_size() const { return pairs_.scratch_size(); }

  void forward_real(Frames<const T> samples, Frames<T> spectra, std::size_t count, Split<T> scratch) const;
  void inverse_real(Frames<const T> spectra, Frames<T> samples, std::size_t count, Split<T> scratch) const;

 private:
  std::size_t points_;
  OrderedPlan<T> pairs_;
  const Kernels<T>& kernels_;
  SplitBuffer<T> twiddles_;  ///< −i·ω^k for the bins k from 1 to points / 4.
};

}  // namespace sigmill::fft
