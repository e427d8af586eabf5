// Round numbers along an axis.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace sigmill {

struct Tick {
  double place = 0;  ///< From 0 at the axis's start to 1 at its end.
  std::string label;
};

/// Multiples of 1, 2 or 5 times a power of ten, at most `intervals` steps from `low` to `high`, and no closer than
/// `finest`. An empty range has one tick, in its middle.
std::vector<Tick> round_ticks(double low, double high, int intervals, double finest = 0);

/// For an axis of frequencies from `low` to `high`, labelled with their periods.
std::vector<Tick> period_ticks(double low, double high);

/// For bands of equal height whose rising middle frequencies may be spaced unevenly, as mel bands are.
std::vector<Tick> band_ticks(std::span<const double> bands, int intervals);

}  // namespace sigmill
