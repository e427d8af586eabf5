// Gaussian smoothing, by the sampled Gaussian itself and no approximation of it.
#include <cmath>

#include "pipeline/stages/common.h"
#include "pipeline/stages/linear/fir.h"
#include "pipeline/stages/volume/filters.h"

namespace sigmill {
namespace {

/// A longer kernel is weighed against the limits and the budget at its full size.
constexpr std::int64_t kMostFoldedTaps = 1 << 20;

Plan plan_gaussian(const Settings& settings, const Layout& input) {
  if (is_volume_gaussian(settings, input)) return plan_volume_gaussian(settings, input);
  const Extent<double> sigma = settings.extent("sigma", input);
  const double reach = bits_of(input.depth) == 8 ? 3 : 4;  // OpenCV's rule.
  const Extent<std::int64_t> size = settings.has("size") ? settings.size("size", input)
                                                         : Extent<std::int64_t>{gaussian_size(sigma.width, reach),
                                                                                gaussian_size(sigma.height, reach)};
  // A window far larger than a thin image would be mostly border.
  const bool folds = input.kind == Kind::image && input.length && std::max(size.width, size.height) <= kMostFoldedTaps;
  const std::size_t width = folds ? input.width : kEndless;
  const std::size_t height = folds ? *input.length : kEndless;
  const auto make_kernel = [=, border = settings.choice<Border>("border")](const KernelShape& shape) {
    Kernel kernel = gaussian_kernel(size.width, size.height, sigma.width, size.height > 1 ? sigma.height : sigma.width);
    return Kernel{shape, fold_taps(std::move(kernel.taps), width, border),
                  fold_taps(std::move(kernel.down), height, border)};
  };
  const Extent<std::int64_t> folded{static_cast<std::int64_t>(folded_size(size.width, width)),
                                    static_cast<std::int64_t>(folded_size(size.height, height))};
  return plan_fir(centred_mean(settings, folded, KernelShape::Form::separable, make_kernel), settings, input);
}

}  // namespace

Stage gaussian_stage() {
  return {.name = "gaussian",
          .summary = "Smooth or blur with a Gaussian",
          .details =
              "A mean weighted by a Gaussian. Small ones run directly and large ones by FFT, so the cost hardly grows "
              "with sigma. Colour is weighted by alpha.",
          .example = "gaussian --sigma 3 photo.png -o soft.png",
          .takes = {Kind::signal, Kind::image, Kind::spectrum},
          .along = {AxisName::t, AxisName::z, AxisName::y, AxisName::x, AxisName::frequency},
          .takes_windows = true,
          .reference = "cv::GaussianBlur of the same size, run in floating point",
          .tolerance = kFirTolerance,
          .options = {{.name = "sigma",
                       .type = OptionType::extent,
                       .help = "The standard deviation: 2, 2x5 (across x down), 2x2x1 (and along z), 0.5um or 20ms",
                       .required = true},
                      {.name = "size",
                       .type = OptionType::size,
                       .help = "The window; by default 3 sigma to each side for 8-bit files, else 4 sigma",
                       .max = kMaxTaps},
                      border_option("mirror"),
                      nan_option(),
                      method_option()},
          .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_gaussian, settings); }};
}

}  // namespace sigmill
