// What the values that fall into one bin of time come to, as in pandas' resample. NaN counts in none.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace sigmill {

enum class BinUsing { mean, median, min, max, sum, last, linear };

/// For all but `linear`. Only the median holds the values.
class BinReducer {
 public:
  explicit BinReducer(BinUsing how) : how_(how) {}

  /// Every `stride`-th of the values.
  void add(std::span<const double> values, std::size_t stride);

  /// Starts the next bin. An empty one is NaN, or 0 for a sum; the median of an even count lies between the middles.
  double take();

  std::size_t bytes() const { return values_.capacity() * sizeof(double); }

 private:
  BinUsing how_;
  std::int64_t count_ = 0;
  long double sum_ = 0;
  double lowest_ = NAN;
  double highest_ = NAN;
  double last_ = NAN;
  std::vector<double> values_;
};

struct Knot {
  std::int64_t time = 0;
  double value = 0;
};

/// The straight line between the knots around `time`, and NaN outside them. Of knots at that time, the last counts.
double interpolate(std::span<const Knot> knots, std::int64_t time);

}  // namespace sigmill
