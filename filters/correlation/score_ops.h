// The vector loops of normalised correlation. A window's spread is the sum of its squared deviations from its mean.
#pragma once

#include <cstddef>
#include <span>

#include "filters/correlation/score.h"

namespace sigmill {

/// Marks a window whose spread is too small to be told from rounding errors.
inline constexpr Score kDoubtful = kNoScore + 1;

struct Moments {
  double sum = 0;
  double squares = 0;
  double product = 0;
};

struct ScoreOps {
  /// Subtracts `centre` from the values, and returns the sum of their squares then.
  double (*recentre)(std::span<double> values, double centre);

  /// Adds a row to each column's sum and sum of squares, and takes another away unless it is null.
  void (*slide_columns)(const double* entering, const double* leaving, std::span<double> sums, double* squares);

  /// Adds the moments of (values − centre) × scale, the product being with `taps`.
  void (*add_moments)(std::span<const double> values, const double* taps, double centre, double scale, Moments& to);

  /// products / √spreads, or kDoubtful unless the spread is above `least`. Returns whether any is doubtful.
  bool (*divide)(const double* products, const double* spreads, double least, std::span<Score> scores);

  Score (*highest)(std::span<const Score> scores);
};

/// For the SIMD level in force.
ScoreOps score_ops();

}  // namespace sigmill
