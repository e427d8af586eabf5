// The weighted sums of a tile, kept to one rule on every algorithm: a result depends on its own window alone.
//
// An FFT's error follows the loudest value in its block, so a tile whose range is too wide goes to double precision,
// and then to the direct sum or to loudness_bands.h. Windows of zeros are set to exactly zero. NaN and infinities are
// taken out of the data, and put back into just the windows that held them.
#pragma once

#include <memory>
#include <mutex>

#include "filters/convolution/correlator.h"

namespace sigmill {

/// What is known about the data, and what is wanted where it is missing.
struct SumRules {
  /// Given for a kernel of positive weights that sum to 1, which can leave values out. Other kernels spread NaN.
  std::optional<NanPolicy> nan;
  /// The window ends at its own sample, and is not centred on it.
  bool trailing = false;
  /// The data is on a grid of 2^integer_bits levels, so its means can be exact. 0 if it is not.
  int integer_bits = 0;
  /// Windows quieter than this need no smaller an error than it does: the full scale of audio or of integers.
  double error_scale = 0;
};

/// Threads can share it. The algorithms are set up when first needed, since most data needs only one of them.
class WindowSums {
 public:
  WindowSums(Kernel kernel, const Strategy& strategy, const SumRules& rules)
      : kernel_(std::move(kernel)), strategy_(strategy), rules_(rules) {}

  /// As Correlator::apply. The first `absent` columns lie before the data's start: means leave them out.
  template <class T>
  void apply(const Patch& in, std::size_t absent, ImageView<T> out) const;

  /// The same for a separable kernel on integers, rounded to integers.
  void apply_rounded(const Patch& in, const Canvas& out) const;

  /// Copies a result that was made in double precision.
  template <class T>
  void narrow(ImageView<double> from, ImageView<T> to) const;

 private:
  template <class T>
  struct Lazy {
    std::once_flag once;
    std::unique_ptr<Correlator<T>> correlator;
  };

  template <class T>
  const Correlator<T>& correlator(Lazy<T>& lazy, Algorithm algorithm) const;
  const Correlator<double>& plain() const;
  bool single_precision_is_enough() const;
  bool try_separable(const Patch& in, const Canvas& out) const;

  template <class T>
  bool sum_unsurveyed(const Patch& in, ImageView<T> out) const;
  template <class T>
  void sum_finite(const Patch& in, double peak, ImageView<T> out) const;
  void sum_wide_range(const Patch& in, double peak, ImageView<double> out) const;
  void sum_with_gaps(const Patch& in, std::size_t absent, OwnedPatch<double>& out) const;
  void average_present(const Patch& in, std::size_t absent, const Patch& finite, OwnedPatch<double>& out) const;
  void restore_infinities(const Patch& in, OwnedPatch<double>& out) const;

  Kernel kernel_;
  Strategy strategy_;
  SumRules rules_;
  mutable Lazy<float> single_;
  mutable Lazy<double> double_;
  mutable Lazy<double> plain_;
};

}  // namespace sigmill
