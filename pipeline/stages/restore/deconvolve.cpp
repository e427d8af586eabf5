// Undoes a convolution whose kernel is known: a lens's point spread function, or an impulse response.
#include "pipeline/stages/common.h"
#include "pipeline/stages/restore/deconvolve_image.h"
#include "pipeline/stages/sound/deconvolve_signal.h"

namespace sigmill {
namespace {

Binder configure_deconvolve(const Settings& settings) {
  if (settings.has("kernel") && settings.has("psf")) fail("--psf is another name for --kernel; give one");
  if (!settings.has("kernel") && !settings.has("psf")) fail("--kernel or --psf is needed: the blur to undo");
  const std::string_view option = settings.has("psf") ? "psf" : "kernel";
  return [settings, kernel = settings.matrix(option),
          at_rates = std::make_shared<MatrixAtRates>(settings, option)](const Layout& input) {
    if (input.kind == Kind::signal && kernel->planes > 1)
      fail("the kernel has {} pages, and a signal needs a single row", kernel->planes);
    if (input.kind == Kind::image) return plan_deconvolve_image(settings, *kernel, input);
    Plan plan = plan_deconvolve_signal(settings, *at_rates, input);
    plan.lacks_reference = true;
    return plan;
  };
}

}  // namespace

Stage deconvolve_stage() {
  return {
      .name = "deconvolve",
      .summary = "Undo a known blur, by Richardson-Lucy or a Wiener filter",
      .details =
          "On an image the kernel is centred at size/2 and scaled to sum to 1; one of several pages spans z. "
          "Richardson-Lucy starts from the input, and takes negative values for 0. Wiener multiplies the spectrum "
          "by conj(H) / (|H|² + balance). Each channel is restored alone, and alpha is left as it is. NaN counts as "
          "unknown, and stays. The whole image or volume must fit --max-memory, and the result is written as "
          "floats where the format allows. A signal's kernel is centred too, but not scaled, and a sound at another "
          "rate is "
          "resampled; there a NaN counts as 0, and stays.",
      .example = "deconvolve --kernel 1,1,1,1,1 --iterations 10 scan.tif -o sharp.tif",
      .takes = {Kind::signal, Kind::image},
      .along = {AxisName::t, AxisName::z, AxisName::y, AxisName::x},
      .reference = "for an image, the iterations on cv::filter2D, or the Wiener filter on numpy.fft.fft2",
      .tolerance = {.relative_single = 1e-4, .relative_double = 1e-10},
      .options = {{.name = "kernel",
                   .type = OptionType::matrix,
                   .help = "The blur: a file, or numbers as in 1,2,1 with ; between rows",
                   .matrix_use = MatrixUse::kernel},
                  {.name = "psf",
                   .type = OptionType::matrix,
                   .help = "Another name for --kernel",
                   .matrix_use = MatrixUse::kernel},
                  {.name = "using",
                   .type = OptionType::choice,
                   .help = "The method; by default richardson-lucy for images, and wiener for signals",
                   .choices = {"richardson-lucy", "wiener"}},
                  {.name = "iterations",
                   .type = OptionType::integer,
                   .help = "For richardson-lucy: more sharpen more, noise included",
                   .default_value = "30",
                   .min = 1,
                   .max = 100000},
                  {.name = "balance",
                   .type = OptionType::number,
                   .help = "For wiener: the power of the noise over that of the data; by default 0.01 on images, and "
                           "1e-6 of the highest |H|² on signals",
                   .min = 0},
                  {.name = "border",
                   .type = OptionType::choice,
                   .help = "What lies past the edges; by default mirror for images, and zero for signals",
                   .choices = {"mirror", "wrap", "zero"}}},
      .configure = configure_deconvolve};
}

}  // namespace sigmill
