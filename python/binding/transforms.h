// A plan of <sigmill/filters/array_fft.h>, of whichever kind and precision.
#pragma once

#include <sigmill/filters/array_fft.h>

#include <variant>

#include "arrays.h"

namespace sigmill::python {

class Transform {
 public:
  /// For real data, the shape is that of the real array. `norm` counts as FftNorm does.
  Transform(const nb::tuple& shape, const nb::tuple& axes, bool is_real, bool is_single, int norm);

  /// The arrays are aligned and native, and may have any strides.
  void run(nb::handle in, nb::handle out, bool inverse, std::size_t threads) const;

 private:
  using Plan = std::variant<ArrayFft<float>, ArrayFft<double>, RealArrayFft<float>, RealArrayFft<double>>;

  static Plan plan_for(std::vector<std::size_t> shape, const ArrayFftOptions& options, bool is_real, bool is_single);

  Plan plan_;
};

}  // namespace sigmill::python
