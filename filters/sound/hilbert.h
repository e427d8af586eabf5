// The magnitude of the analytic signal: √(x² + y²), where y is the Hilbert transform of x.
//
// A long signal gets y from the ideal kernel 2 / πn under a Kaiser window. Only its odd taps are not 0, so the even
// outputs depend on the odd inputs alone, and the other way round. Both halves go through one complex convolution.
#pragma once

#include "filters/fft/convolver.h"
#include "filters/resample/stretch.h"

namespace sigmill {

template <class T>
class HilbertEnvelope {
 public:
  /// The kernel's samples to each side. It is right within 0.01% for periods up to 13,000 samples, and as near to the
  /// Nyquist frequency.
  static constexpr std::size_t kReach = 1 << 14;
  static constexpr std::size_t kPoints = 1 << 16;
  /// The outputs of one convolution.
  static constexpr std::size_t kHop = 2 * (kPoints - kReach);

  HilbertEnvelope();

  /// A NaN or an infinity counts as 0, and stays in its place.
  void apply(Stretch<const T> in, Stretch<T> out) const;

 private:
  fft::Convolver<T> convolver_{kPoints};
  typename fft::Convolver<T>::Spectrum kernel_;
};

/// The same for a whole signal by one transform, which takes it to repeat, as scipy.signal.hilbert does.
template <class T>
void periodic_envelope(Stretch<const T> in, Stretch<T> out);

}  // namespace sigmill
