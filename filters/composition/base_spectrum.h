// The spectrum of DNA: the sum of the Welch spectra of the four bases' 0/1 indicators (Voss 1992).
//
// A record shorter than a segment is tapered over its own length and padded with zeros. Power is summed over all
// segments and divided by their tapers' summed gain, so such a record weighs in by its length.
#pragma once

#include <string_view>

#include "filters/spectrum/welch.h"

namespace sigmill {

struct BasePower {
  std::vector<double> power;
  double taper_energy = 0;  ///< Summed over the segments, as is the next.
  double squared_taper_sum = 0;

  BasePower& operator+=(const BasePower& more);

  /// One-sided, for the bins of a transform of `size`.
  std::vector<double> spectrum(std::size_t size, SpectrumScale scale) const;
};

/// An immutable plan that threads can share.
template <class T>
class BaseSpectrum {
 public:
  explicit BaseSpectrum(const Segments& segments);

  /// Each text is one segment, of at most the full size.
  BasePower sum(std::span<const std::string_view> texts) const;

 private:
  Segments segments_;
  RealFft<T> transform_;
  std::vector<double> weights_;
};

}  // namespace sigmill
