// Undoes the convolution of a whole signal with a kernel that is centred at its size / 2, by one long transform.
#pragma once

#include <sigmill/filters/fft.h>

#include <optional>
#include <vector>

namespace sigmill {

class SignalDeconvolver {
 public:
  /// For signals of `length` samples. Without a border they repeat.
  SignalDeconvolver(std::span<const double> taps, std::size_t length, std::optional<Border> border);

  static double bytes(std::size_t taps, std::size_t length);

  /// The largest |H|², where H is the kernel's spectrum.
  double peak_power() const;

  /// Multiplies the spectrum by conj(H) / (|H|² + balance), or by 0 where that divides by 0.
  void wiener(std::span<double> signal, double balance, const Executor& executor) const;

  /// Richardson 1972 and Lucy 1974, from the signal itself. Negative values count as 0, and no tap is negative.
  void richardson_lucy(std::span<double> signal, std::size_t iterations, const Executor& executor) const;

 private:
  template <class Gain>
  void filter(std::span<double> signal, Gain gain, const Executor& executor) const;

  std::optional<Border> border_;
  RealFft<double> transform_;
  std::vector<std::complex<double>> spectrum_;
};

}  // namespace sigmill
