// Changes the rate by a fraction up / down: a segment of down × k samples is transformed, its bins are filtered and
// moved, and they come back as up × k samples. The segments overlap by the filter's length, as in overlap-save.
//
// Each SIMD lane takes two segments of one channel, as the real and the imaginary part. So no step shuffles but the
// first and the last, and no channel's rounding reaches another.
#pragma once

#include <string>

#include "filters/resample/lane_fft.h"
#include "filters/resample/resample_ops.h"
#include "filters/resample/stretch.h"

namespace sigmill {

/// A sinc under a Kaiser window, which stops all from the lower Nyquist frequency up.
struct AntiAliasing {
  double cutoff = 0;  ///< The −6 dB point, in cycles for each sample of the lower rate.
  double reach = 0;   ///< To each side, in such samples.
};

template <class T>
class SpectralStep {
 public:
  /// Neither `up` nor `down` has a prime factor above 7. The lower rate is `lower` times the input's, and may be below
  /// the output's too.
  SpectralStep(std::size_t up, std::size_t down, AntiAliasing filter, double lower);

  FrameRange needs(FrameRange outputs) const;

  /// The outputs of each channel that fill all lanes, and whose start needs no lead-in.
  std::size_t period(std::size_t channels) const;

  /// False if a NaN or an infinity has spoilt some of them.
  bool apply(Stretch<const T> in, Stretch<T> out) const;

  std::size_t scratch_bytes() const { return 4 * (in_.size() + out_.size()) * in_.lanes() * sizeof(T); }
  std::string describe() const;

 private:
  class Lanes;

  std::size_t up_;
  std::size_t down_;
  std::size_t reach_;    // Input samples to each side.
  std::size_t periods_;  // The k above.
  std::size_t kept_;     // Those of them that do not wrap round.
  LaneFft<T> in_;
  LaneFft<T> out_;
  std::vector<MovedBin<T>> bins_;
  ResampleOps<T> ops_ = resample_ops<T>();
};

}  // namespace sigmill
