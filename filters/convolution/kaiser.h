// Designs FIR filters as a sinc under a Kaiser window, as scipy.signal.firwin does. Frequencies are in cycles per
// sample, and attenuations in decibels.
#pragma once

#include "filters/convolution/kernel.h"

namespace sigmill {

enum class Response { lowpass, highpass, bandpass, bandstop };

/// Past this the window's Bessel function overflows.
inline constexpr double kMaxKaiserAttenuation = 6000;

struct KaiserDesign {
  Response response = Response::lowpass;
  std::vector<double> cutoffs;  ///< The −6 dB points, between 0 and 1/2: one, or a band's two in rising order.
  std::size_t taps = 1;         ///< Odd, so that the delay is a whole number of samples.
  double attenuation = 0;
};

/// Kaiser's estimate of the taps that reach `attenuation` within `transition`, rounded up to an odd number. It is a
/// double because a narrow transition can ask for more than an integer holds.
double kaiser_taps(double attenuation, double transition);

/// The same estimate, solved for the attenuation.
double kaiser_attenuation(std::size_t taps, double transition);

/// Its gain is 1 at 0, at 1/2 for a highpass, and at the middle of the band for a bandpass.
Kernel kaiser_kernel(const KaiserDesign& design);

}  // namespace sigmill
