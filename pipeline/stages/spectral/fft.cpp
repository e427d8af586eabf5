// The `fft` stage.
#include "pipeline/stages/spectral/fourier.h"

namespace sigmill {

Stage fft_stage() {
  return {.name = "fft",
          .summary = "Take the Fourier transform of a whole signal or image",
          .details =
              "Each channel is transformed alone, at its own length, whatever that is. The result is complex, with "
              "frequency 0 first and the negative frequencies in the second half; write it as .npy. All the data is "
              "held in memory. A 2-D .npy is read as an image, so give --as signal for frames x channels.",
          .example = "fft take.wav -o take.npy",
          .takes = {Kind::signal, Kind::image},
          .along = {AxisName::t, AxisName::y, AxisName::x, AxisName::frequency},
          .reference = "numpy.fft.fft, or fft2 for an image",
          .tolerance = {.relative_single = 1e-6, .relative_double = 1e-14},
          .options = {{.name = "inverse", .help = "Transform back, and divide by the number of points"}},
          .configure = [](const Settings& settings) -> Binder {
            const FourierResult result = settings.flag("inverse") ? FourierResult::inverse : FourierResult::forward;
            return [result, settings](const Layout& input) { return plan_fourier(result, settings, input); };
          }};
}

}  // namespace sigmill
