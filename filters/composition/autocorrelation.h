// The autocorrelation of a stream, by FFT in O(n log lags), and its peaks.
//
// The covariance at lag k is the sum of (x[i] − mean)(x[i + k] − mean) over the pairs in which neither is missing. The
// mean is known only at the end, so a stretch keeps three sums about a centre of its own, from which those about any
// other centre follow. A signal's channel is one plane of values; DNA is four, the bases' indicators.
#pragma once

#include <sigmill/filters/fft.h>

#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

namespace sigmill {

/// Sums over pairs, for each lag from 0.
struct LagSums {
  struct Plane {
    double centre = 0;
    std::vector<double> members;  ///< Of both values of each pair, less the centre.
  };
  std::vector<Plane> planes;
  std::vector<double> products;  ///< Of all planes together.
  std::vector<double> pairs;
  int exponent = 0;  ///< The values were divided by 2 to this power, so that their squares neither vanish nor overflow.

  /// Empty sums take any.
  LagSums& operator+=(LagSums more);

  bool has_values() const { return !pairs.empty() && pairs[0] > 0; }
  void move_centre(std::size_t plane, double centre);
  void raise_exponent(int to);
};

/// The start of a stretch of a record. Pairs start in its first `heads` symbols, and end anywhere in it.
struct BaseStretch {
  std::string_view text;
  std::size_t heads = 0;
};

/// An immutable plan that threads can share.
class Autocorrelator {
 public:
  /// For lags from 0 to `lags` − 1.
  explicit Autocorrelator(std::size_t lags);

  /// How many pairs' starts one transform serves. Stretches of a multiple of this waste nothing.
  static std::size_t stride(std::size_t lags);
  /// A bound on the memory of the plan, and on that of one call beside its input and result.
  static std::uint64_t memory_bytes(std::size_t lags, std::size_t planes);

  /// Over the pairs that start in the first `heads` frames. A NaN or an infinity is missing.
  LagSums sum(std::span<const double> frames, std::size_t channels, std::size_t channel, std::size_t heads) const;

  /// What is no base is missing.
  LagSums sum(std::span<const BaseStretch> stretches) const;

 private:
  class Adder;
  std::size_t lags_;
  std::map<std::size_t, RealFft<double>> transforms_;  // Short records get short ones.
};

/// Each channel's covariances over its variance, averaged over the channels that vary; empty if none does. They are
/// rounded to nine decimals, so that the transforms' noise neither makes a peak nor breaks a tie.
std::vector<double> autocorrelation_scores(std::vector<LagSums> channels);

/// The lags of the `top` highest local maxima above zero, best first, and of equal ones the shorter first. A plateau
/// counts once, at its middle. Neither end is a maximum.
std::vector<std::int64_t> best_lags(std::span<const double> scores, std::size_t top);

}  // namespace sigmill
