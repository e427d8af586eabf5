// An axis of a plot: where each value lies on it, and its ticks.
#pragma once

#include "io/data/header.h"
#include "io/plot/ticks.h"

namespace sigmill {

struct Scale {
  /// `dates` and `clock` are seconds from 1970 and from midnight; `periods` are labelled by their reciprocals.
  enum class Labels { numbers, whole_numbers, dates, clock, bases, periods };

  Labels labels = Labels::numbers;
  bool logarithmic = false;
  double low = 0;  ///< In the values' own unit, and above 0 if it is logarithmic.
  double high = 1;

  /// From 0 at `low` to 1 at `high`; a half if they are equal.
  double place_of(double value) const;

  /// No more than fit along so many pixels, with labels side by side or one above the other.
  std::vector<Tick> ticks(int pixels, bool upright) const;

  /// `quantity`, with what the labels leave out: their unit, or their day.
  std::string name(const std::string& quantity) const;
};

/// For rows that lie evenly.
Scale::Labels labels_of(const Axis& axis);

}  // namespace sigmill
