// The Fourier transform of a whole signal or image, which the `fft` stage and the spectrum of an image share.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

enum class FourierResult {
  forward,
  inverse,
  log_magnitude,  ///< log(1 + magnitude) of the forward transform, with frequency 0 in the middle and without alpha.
};

Plan plan_fourier(FourierResult result, const Settings& settings, const Layout& input);

}  // namespace sigmill
