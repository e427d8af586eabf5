// Whether some one step puts all the times of a series on a grid.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

namespace sigmill {

class Spacing {
 public:
  /// `distance` is from the first row's time, and NaN for a row that has none.
  void add(std::int64_t row, double distance) {
    if (!std::isfinite(distance)) most_ = -1;
    if (row == 0 || broken()) return;
    const auto steps = static_cast<double>(row);
    step_ = distance / steps;
    if (row == 1) first_step_ = step_;
    least_ = std::max(least_, distance / (steps + kSlack));
    most_ = step_ > 0 ? std::min(most_, distance / (steps - kSlack)) : -1;
  }
  bool broken() const { return least_ > most_; }
  bool even() const { return step_ > 0 && !broken(); }
  double step() const { return step_; }
  bool exact() const { return std::abs(first_step_ - step_) <= 1e-9 * step_; }
  bool allows(double step) const { return step >= least_ && step <= most_; }

 private:
  /// How far a time may lie from the grid, in steps. It allows for rounding and jitter, but not for a lost row.
  static constexpr double kSlack = 0.2;

  double step_ = 0;
  double first_step_ = 0;
  double least_ = 0;
  double most_ = std::numeric_limits<double>::infinity();
};

}  // namespace sigmill
