#include "filters/resample/interpolator.h"

#include <cmath>

#include "filters/convolution/kaiser.h"
#include "filters/spectrum/segment.h"

namespace sigmill {
namespace {

constexpr std::size_t kPhases = std::size_t{1} << kInterpolatorPhaseBits;
constexpr std::int64_t kTapsBefore = kInterpolatorTaps / 2 - 1;
constexpr double kImageDecibels = 127;

/// Outputs are made from copies of about this many samples of each channel, which stay in the first-level cache.
constexpr long double kPieceInputs = 1024;

}  // namespace

template <class T>
Interpolator<T>::Interpolator(long double step) : step_(step), table_(kPhases * kInterpolatorPhaseValues) {
  constexpr std::size_t kFine = 2 * kPhases;  // A parabola goes through a phase's start, middle and end.
  const std::vector<double> fine =
      kaiser_kernel({.cutoffs = {0.5 / kFine}, .taps = kInterpolatorTaps * kFine + 1, .attenuation = kImageDecibels})
          .taps;
  for (std::size_t phase = 0; phase < kPhases; ++phase) {
    for (std::size_t tap = 0; tap < kInterpolatorTaps; ++tap) {
      const double* from = &fine[(kInterpolatorTaps - 1 - tap) * kFine + 2 * phase];
      T* terms = &table_[phase * kInterpolatorPhaseValues + tap];
      terms[0] = static_cast<T>(kFine * from[0]);
      terms[kInterpolatorTaps] = static_cast<T>(kFine * (4 * from[1] - 3 * from[0] - from[2]));
      terms[2 * kInterpolatorTaps] = static_cast<T>(kFine * (2 * from[0] - 4 * from[1] + 2 * from[2]));
    }
  }
}

template <class T>
FrameRange Interpolator<T>::needs(FrameRange outputs) const {
  const auto source = [this](std::int64_t frame) {
    return static_cast<std::int64_t>(std::floor(static_cast<long double>(frame) * step_));
  };
  // One more allows for the rounding of the fixed-point places.
  return {source(outputs.begin) - kTapsBefore, source(outputs.end - 1) + kTapsBefore + 3};
}

template <class T>
std::size_t Interpolator<T>::outputs_from(std::size_t inputs) const {
  return static_cast<std::size_t>(static_cast<long double>(inputs - kInterpolatorTaps - 2) / step_);
}

template <class T>
void Interpolator<T>::apply(Stretch<const T> in, Stretch<T> out) const {
  const auto fixed = [](long double place) {
    return static_cast<std::uint64_t>(std::ldexp(place, kPlaceFractionBits));
  };
  const auto piece = static_cast<std::int64_t>(round_up(static_cast<std::size_t>(kPieceInputs / step_), 16));
  const std::size_t pitch =
      odd_lines<T>(static_cast<std::size_t>(static_cast<long double>(piece) * step_) + 2 * kInterpolatorTaps);
  const std::size_t channels = in.channels;
  Buffer<T> planes(channels * pitch);
  for (std::int64_t first = out.frames.begin; first < out.frames.end; first += piece) {
    const std::int64_t end = std::min(first + piece, out.frames.end);
    const FrameRange source = needs({first, end});
    split_channels<T>({in.at(source.begin), in.at(source.end)}, channels, planes, pitch);
    const long double place = static_cast<long double>(first) * step_;
    for (std::size_t channel = 0; channel < channels; channel += 2) {
      ops_.interpolate[channel + 1 < channels](&planes[channel * pitch], pitch, table_.data(),
                                               fixed(place - std::floor(place)), fixed(step_), end - first,
                                               out.at(first) + channel, channels);
    }
  }
}

template class Interpolator<float>;
template class Interpolator<double>;

}  // namespace sigmill
