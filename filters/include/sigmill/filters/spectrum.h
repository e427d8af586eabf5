// Spectra of signals in float or double: averaged (Welch), frame by frame (STFT), and in mel bands.
//
//   const sigmill::Stft<float> stft(2048);
//   std::vector<float> power(stft.frames(sound.size()) * stft.bins());
//   stft.power(sound, power);
//
// Bin k of a transform of n samples lies at k × rate / n. Channels are interleaved, in signals and in results. A plan
// never changes, is cheap to copy, and may be used by many threads at once. Results do not depend on the executor.
// Input and output must not overlap. A wrong argument throws sigmill::Error.
#pragma once

#include <sigmill/filters/core.h>

#include <complex>
#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace sigmill {

/// Windows, in their periodic form.
enum class Taper { hann, hamming, blackman, blackman_harris, flattop, bartlett, boxcar };

enum class Detrend { constant, none };

enum class SpectrumScale {
  density,    ///< Power for each unit of frequency.
  power,      ///< A sine's mean square.
  amplitude,  ///< A sine's height.
};

struct WelchOptions {
  std::size_t hop = 0;  ///< From one segment's start to the next. 0 overlaps them by half.
  Taper taper = Taper::hann;
  Detrend detrend = Detrend::constant;
  SpectrumScale scale = SpectrumScale::density;
  double rate = 1;
  std::size_t channels = 1;
};

/// The mean spectrum of segments of `size` samples, in size / 2 + 1 bins, as scipy.signal.welch gives it. The signal
/// must hold a segment. Segments with a NaN or an infinity are skipped, and a channel that has no other is NaN.
template <std::floating_point T>
std::vector<double> welch_spectrum(std::span<const T> signal, std::size_t size, const WelchOptions& options = {});

struct StftOptions {
  std::size_t hop = 0;  ///< From one frame to the next. 0 is a quarter of the size.
  Taper taper = Taper::hann;
  bool centred = true;  ///< Frame i has its middle at sample i × hop, with zeros past the ends. Else it starts there.
  std::size_t channels = 1;
};

/// The short-time Fourier transform, unscaled, as librosa.stft gives it.
template <std::floating_point T>
class Stft {
 public:
  /// Frames of `size` samples.
  explicit Stft(std::size_t size, const StftOptions& options = {});

  std::size_t bins() const;

  /// How many a signal has whose channels hold `length` samples each.
  std::size_t frames(std::size_t length) const;

  /// `out` is frames × bins × channels.
  void transform(std::span<const T> signal, std::span<std::complex<T>> out, const Executor& executor = {}) const;

  /// The squared magnitudes of the same.
  void power(std::span<const T> signal, std::span<T> out, const Executor& executor = {}) const;

  /// The signal whose transform is nearest to `spectra`, as librosa.istft gives it. That undoes transform(), wherever a
  /// frame's taper is not 0. `signal` may have any length, and is 0 where no frame reaches.
  void inverse(std::span<const std::complex<T>> spectra, std::span<T> signal, const Executor& executor = {}) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

/// Triangles of equal area, evenly spaced on Slaney's mel scale, as librosa.filters.mel gives them.
class MelBands {
 public:
  /// `count` bands between two frequencies in Hz, for the bins of transforms of `size` samples.
  MelBands(std::size_t count, std::size_t size, double rate, double lowest, double highest);

  /// In Hz.
  std::vector<double> centres() const;

  /// How many are so narrow that no bin falls in them. They give 0.
  std::size_t empty_bands() const;

  /// From frames × bins × channels to frames × bands × channels.
  template <std::floating_point T>
  void apply(std::span<const T> power, std::span<T> out, std::size_t channels = 1) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

}  // namespace sigmill
