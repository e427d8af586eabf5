// Reads a signal between its samples. The signal has been oversampled twice, so a short windowed sinc is enough; its
// taps come from a table of phases, with a parabola from each phase to the next.
#pragma once

#include "filters/core/buffer.h"
#include "filters/resample/resample_ops.h"
#include "filters/resample/stretch.h"

namespace sigmill {

template <class T>
class Interpolator {
 public:
  /// Output i lies at input i × `step`, which is at most 8.
  explicit Interpolator(long double step);

  FrameRange needs(FrameRange outputs) const;

  /// The most outputs for which at most `inputs` are needed.
  std::size_t outputs_from(std::size_t inputs) const;

  void apply(Stretch<const T> in, Stretch<T> out) const;

 private:
  long double step_;
  Buffer<T> table_;
  ResampleOps<T> ops_ = resample_ops<T>();
};

}  // namespace sigmill
