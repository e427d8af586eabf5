// The Hampel filter (Hampel 1974; Pearson 2002): a value that lies too far from its window's median becomes that
// median.
#pragma once

#include <optional>

#include "filters/core/rows.h"

namespace sigmill {

inline constexpr double kMadsPerSigma = 1.4826;

struct Hampel {
  std::size_t width = 1;  ///< A signal's window is 1 wide, and lies down its frames.
  std::size_t height = 1;
  double threshold = 5;  ///< In standard deviations, estimated as 1.4826 × the median absolute deviation (MAD).
  double floor = 0;      ///< No value this near to the median is a spike.
  Border border = Border::mirror;
  std::optional<std::size_t> kept_channel;
};

/// `rows` are as wide as `medians`, with height / 2 more rows above than it has, and the rest of the window's
/// below. `medians` comes with each window's median and leaves with the filter's result. Returns the number of spikes.
/// NaN stays, and counts in no window. T is uint8_t, uint16_t, float or double.
template <class T>
std::uint64_t replace_spikes(const Hampel& filter, std::span<const T> rows, ImageView<T> medians);

}  // namespace sigmill
