// Gaussian smoothing, by the sampled Gaussian itself and no approximation of it.
#include <cmath>

#include "pipeline/stages/common.h"
#include "pipeline/stages/linear/fir.h"

namespace sigmill {
namespace {

/// OpenCV's rule: 3 sigma to each side for 8 bits, else 4. A size past the limit stays past it.
std::int64_t gaussian_size(double sigma, Depth depth) {
  const double reach = bits_of(depth) == 8 ? 3 : 4;
  return std::llrint(std::min(2 * reach * sigma + 1, 2.0 * kMaxTaps)) | 1;
}

Binder configure_gaussian(const Settings& settings) {
  return [settings](const Layout& input) {
    const bool image = input.kind == Kind::image;
    const Extent<double> sigma = settings.extent("sigma", input);
    const Extent<std::int64_t> size = settings.has("size")
                                          ? settings.size("size", input)
                                          : Extent<std::int64_t>{image ? gaussian_size(sigma.width, input.depth) : 1,
                                                                 gaussian_size(sigma.height, input.depth)};
    const auto make_kernel = [=](const KernelShape& shape) {
      return gaussian_kernel(shape.width, shape.height, image ? sigma.width : sigma.height, sigma.height);
    };
    return plan_fir(centred_mean(settings, input, size, KernelShape::Form::separable, make_kernel), settings, input);
  };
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
          .reference = "cv::GaussianBlur of the same size, run in floating point",
          .tolerance = kFirTolerance,
          .options = {{.name = "sigma",
                       .type = OptionType::extent,
                       .help = "The standard deviation: 2, 2x5 (across x down) or 20ms",
                       .required = true},
                      {.name = "size",
                       .type = OptionType::size,
                       .help = "The window; by default 3 sigma to each side for 8-bit files, else 4 sigma",
                       .max = kMaxTaps},
                      border_option("mirror"),
                      nan_option(),
                      method_option()},
          .configure = configure_gaussian};
}

}  // namespace sigmill
