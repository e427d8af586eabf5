// Changes the sample rate of a signal by any ratio, in float or double.
//
//   const sigmill::Resampler<float> resampler(44100, 16000, 2);
//   std::vector<float> slow(resampler.length(frames) * 2);
//   resampler.apply(sound, slow);
//
// The phase is linear and there is no delay: output frame i lies at the time of input frame i × from / to. The gain is
// flat within 0.01 dB up to 91% of the lower Nyquist frequency, and 120 dB down from that frequency up. Zeros lie past
// the ends. A NaN or an infinity makes NaN of the outputs that need it, and of no others. Equal rates change no bit.
//
// Channels are interleaved. A plan never changes, is cheap to copy, and may be used by many threads at once. Results do
// not depend on the executor. Input and output must not overlap. A wrong argument throws sigmill::Error.
#pragma once

#include <sigmill/filters/core.h>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

namespace sigmill {

/// Neither rate may be more than this many times the other.
inline constexpr double kMaxResamplingRatio = 10'000;

/// Frames from `begin` up to but without `end`. They may lie outside the signal.
struct FrameRange {
  std::int64_t begin = 0;
  std::int64_t end = 0;
};

template <std::floating_point T>
class Resampler {
 public:
  /// Only the ratio of the rates counts. It is fastest where that is a fraction with no prime factor above 7, as
  /// between all the usual rates of audio.
  Resampler(double from, double to, std::size_t channels = 1);

  /// The frames that so many give: frames × to / from, rounded.
  std::size_t length(std::size_t frames) const;

  /// A whole signal. `out` holds length() frames.
  void apply(std::span<const T> signal, std::span<T> out, const Executor& executor = {}) const;

  // A stream is resampled a block of outputs at a time, in any order.

  /// The outputs that a call of apply_part() makes most cheaply. Blocks of this size from 0 give the bits of apply().
  std::size_t block() const;

  /// The input that these outputs depend on.
  FrameRange needs(FrameRange outputs) const;

  /// Fills `out` with the outputs from frame `out_first` on. `in` holds the input from frame `in_first` on, and all
  /// other input counts as 0.
  void apply_part(std::span<const T> in, std::int64_t in_first, std::span<T> out, std::int64_t out_first) const;

  /// About the memory that one block takes, beside its input and output.
  std::size_t scratch_bytes() const;

  /// For people: "FFT of 2352 to 2560 points".
  std::string describe() const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

}  // namespace sigmill
