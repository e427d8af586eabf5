// Undoes a convolution whose kernel is known: a lens's point spread function, or an impulse response.
#include "pipeline/stages/common.h"
#include "pipeline/stages/restore/deconvolve_image.h"

namespace sigmill {
namespace {

Binder configure_deconvolve(const Settings& settings) {
  if (settings.has("kernel") && settings.has("psf")) fail("--psf is another name for --kernel; give one");
  if (!settings.has("kernel") && !settings.has("psf")) fail("--kernel or --psf is needed: the blur to undo");
  return [settings, kernel = settings.matrix(settings.has("psf") ? "psf" : "kernel")](const Layout& input) {
    return plan_deconvolve_image(settings, *kernel, input);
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
          "floats where the format allows.",
      .example = "deconvolve --psf psf.tif --iterations 10 scan.tif -o sharp.tif",
      .takes = {Kind::image},
      .along = {AxisName::z, AxisName::y, AxisName::x},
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
                   .help = "For wiener: the power of the noise over that of the data; on images by default 0.01",
                   .min = 0},
                  {.name = "border",
                   .type = OptionType::choice,
                   .help = "What lies past the edges; by default mirror for images",
                   .choices = {"mirror", "wrap", "zero"}}},
      .configure = configure_deconvolve};
}

}  // namespace sigmill
