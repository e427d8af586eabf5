// Turns a kernel into a Plan, for every stage that convolves.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "filters/convolution/placement.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

/// A filter with a finite response. Its axes are the kernel's, so a signal runs `across`.
struct Fir {
  KernelShape shape;
  std::size_t kernels = 1;                            ///< One for all channels, or one for each of the output's.
  std::function<std::vector<Kernel>()> make_kernels;  ///< Called once the memory for them has been granted.
  Placement across;
  Placement down;
  Border border = Border::zero;
  std::optional<NanPolicy> nan;  ///< For a weighted mean. Other kernels spread NaN.
  bool odd = false;              ///< A signal's mirror border is turned over too, through its end points.
  bool trailing = false;         ///< For a mean of a signal: it uses only the samples so far.
};

/// A weighted mean centred on each sample, by the options `border` and `nan`. `make_kernel` gets `size` as the
/// kernel's shape.
Fir centred_mean(const Settings& settings, Extent<std::int64_t> size, KernelShape::Form form,
                 std::function<Kernel(const KernelShape&)> make_kernel);

/// It reads the option `method`, and the precision.
Plan plan_fir(const Fir& fir, const Settings& settings, const Layout& input);

/// What `sigmill compare` allows a linear filter.
inline constexpr Tolerance kFirTolerance{.levels = 1, .relative_single = 1e-5, .relative_double = 1e-12};

}  // namespace sigmill
