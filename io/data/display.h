// What a stage knows about its values that a plot of them needs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

/// The unit of the axis of a sequence's spectrum. It starts at the first bin above 0, and is shown as periods.
inline constexpr std::string_view kPerBase = "1/base";

struct Display {
  std::string quantity;   ///< For an axis or a colour bar: "Power density".
  std::string unit;       ///< Of the values, or of what they are the decibels of: "1/Hz". It may be empty.
  bool decibels = false;  ///< The values are in decibels already.
  double decibels_per_decade = 10;

  // Spectrograms.
  std::vector<double> bands;  ///< The middle frequency of each column: in Hz if the axis is in seconds.
  double full_scale = 1;      ///< The value, not in decibels, that a full-scale sine gives. A plot shows it as 0 dB.
  double lowest = -120;       ///< The decibels at the two ends of the colour bar.
  double highest = 0;
  std::size_t plot_width = 2000;  ///< The picture's pixels.
  std::int64_t segment_rows = 0;  ///< Above 0, each run of this many frames is written as a page of its own.
  bool audio = false;             ///< The input was audio, so the colour bar is in dBFS.

  // Tables of windows: seqID, start, end, then values. The axis's span is the step from one window to the next.
  std::string track;                ///< The column that bedGraph carries.
  std::vector<std::string> panels;  ///< What a plot calls each column of values.
};

}  // namespace sigmill
