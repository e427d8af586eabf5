// Spectral gating: each bin of a short-time transform is turned down by how near its power lies to that of the noise
// (Berouti, Schwartz and Makhoul 1979, "Enhancement of speech corrupted by acoustic noise"). The power is first
// smoothed over neighbouring frames and bins, which keeps stray peaks of the noise from ringing as short tones.
//
// Without a recording of the noise, its power comes from a low percentile of each bin, over frames from all around the
// block. Noise has exponentially distributed power, so that percentile is a known share of its mean.
#pragma once

#include <sigmill/filters/fft.h>

#include <vector>

#include "filters/core/buffer.h"
#include "filters/resample/stretch.h"

namespace sigmill {

template <class T>
class SpectralGate {
 public:
  /// Frames of `size` samples, a multiple of 4, overlap by three quarters. No gain is below `floor`.
  SpectralGate(std::size_t size, double floor);

  /// Takes the noise of each channel from a recording, which holds a frame. One channel serves all.
  void learn_noise(Stretch<const T> noise);

  /// The running estimate is made anew at each multiple of this, from as far to each side, and changes evenly between.
  static std::int64_t block(std::size_t size) { return 64 * static_cast<std::int64_t>(size); }

  /// The input that an output needs to each side, where the noise is given.
  static std::int64_t reach(std::size_t size) { return 3 * static_cast<std::int64_t>(size) / 2; }

  /// `out` starts at a multiple of block(), and lies inside `in`, which holds all that the signal has within block() of
  /// that block. A NaN or an infinity counts as 0, and stays in its place.
  void apply(Stretch<const T> in, Stretch<T> out) const;

 private:
  class Frames;

  Buffer<T> running_threshold(Frames& frames, FrameRange window) const;
  void gate_block(Frames& frames, const T* first_threshold, const T* last_threshold, std::int64_t first,
                  std::span<T> out) const;

  std::size_t size_;
  T floor_;
  RealFft<T> transform_;
  std::vector<T> taper_;
  std::vector<T> synthesis_;
  std::vector<std::vector<T>> thresholds_;  // For each channel of the recording of noise.
};

}  // namespace sigmill
