// A tile whose range is too wide for one FFT, whose error follows the loudest value in it.
//
// Its windows are sorted into bands by their own loudest value. Each band gets a transform of the data without all that
// is louder, which none of its windows holds. So the cost follows the number of bands, and not the size of the window.
#pragma once

#include <bitset>

#include "filters/convolution/correlator.h"

namespace sigmill {

class LoudnessBands {
 public:
  /// `in` is finite, and `peak` is its own.
  LoudnessBands(const Patch& in, const KernelShape& window, double peak);

  /// The transforms that sum() takes.
  std::size_t count() const { return used_.count(); }

  void sum(const Correlator<double>& correlator, ImageView<double> out) const;

 private:
  Patch in_;
  int top_exponent_;                 // As a double stores it.
  Buffer<std::uint8_t> of_windows_;  // Row after row. Band 0 is the loudest.
  std::bitset<256> used_;
};

}  // namespace sigmill
