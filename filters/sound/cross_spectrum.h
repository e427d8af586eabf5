// The sums behind coherence and a transfer function: Welch's method on two signals at once.
#pragma once

#include <complex>

#include "filters/spectrum/welch.h"

namespace sigmill {

/// For each bin of one pair of channels, over the segments in which both are finite.
struct CrossSums {
  std::vector<double> first_power;
  std::vector<double> second_power;
  std::vector<std::complex<double>> cross;  ///< The first's conjugate times the second.
  std::uint64_t used = 0;
  std::uint64_t skipped = 0;

  /// Empty sums take any.
  CrossSums& operator+=(const CrossSums& more);
};

/// An immutable plan that threads can share.
template <class T>
class CrossWelch {
 public:
  explicit CrossWelch(const Segments& segments);

  /// Over the whole segments of two signals of one length.
  CrossSums sum(std::span<const T> first, std::span<const T> second) const;

 private:
  Segments segments_;
  RealFft<T> transform_;
  std::vector<double> weights_;
};

}  // namespace sigmill
