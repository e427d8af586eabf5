// Power spectra as the mean over tapered, overlapping segments (Welch 1967).
//
// The work is cut in two so that it can stream: any stretch of a signal gives sums, sums add up, and the total is
// scaled once. Only the transforms run in T. Means, squares and sums are in double, so hours of data lose nothing.
#pragma once

#include <sigmill/filters/fft.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "filters/core/buffer.h"
#include "filters/spectrum/taper.h"

namespace sigmill {

struct Segments {
  std::size_t size = 1;
  std::size_t hop = 1;
  Taper taper = Taper::hann;
  Detrend detrend = Detrend::constant;

  /// How many whole ones a signal holds.
  std::size_t count(std::size_t length) const { return length < size ? 0 : (length - size) / hop + 1; }
};

/// Squared magnitudes, summed over segments.
struct PowerSums {
  std::size_t size = 0;                ///< Samples in a transform.
  double taper_sum = 0;                ///< The sum of the taper's weights.
  double taper_energy = 0;             ///< The sum of their squares.
  std::uint64_t segments = 0;          ///< In each channel, skipped ones included.
  std::vector<std::uint64_t> skipped;  ///< For each channel, the segments that held a NaN or an infinity.
  std::vector<double> power;           ///< bins() for each channel in turn.

  std::size_t bins() const { return size / 2 + 1; }
  std::size_t channels() const { return skipped.size(); }

  /// `more` comes from the same Welch. Empty sums take any.
  PowerSums& operator+=(const PowerSums& more);

  /// The one-sided spectrum, bin after bin with the channels interleaved. A channel without a segment is NaN.
  std::vector<double> spectrum(SpectrumScale scale, double rate) const;
};

/// An immutable plan that threads can share.
template <class T>
class Welch {
 public:
  explicit Welch(const Segments& segments)
      : Welch(segments, taper_weights(segments.taper, segments.size), segments.size) {}

  /// With weights in place of the taper, and each segment padded with zeros to `points`.
  Welch(const Segments& segments, std::vector<double> weights, std::size_t points);

  /// Sums over the whole segments of `samples`, whose channels are interleaved.
  PowerSums sum(std::span<const T> samples, std::size_t channels) const;

 private:
  /// Adds one channel's segments to `power`, and returns how many it skipped.
  std::size_t add_channel(std::span<const T> samples, std::span<double> power) const;

  Segments segments_;
  RealFft<T> transform_;
  std::vector<double> weights_;
};

}  // namespace sigmill
