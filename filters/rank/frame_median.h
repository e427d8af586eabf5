// The median or the mean of each sample through a pile of frames, as NumPy's nanmedian and nanmean give them.
#pragma once

#include <span>

namespace sigmill {

/// `frames` holds one run of out.size() samples after another. NaN is left out, and where nothing is left the result is
/// NaN. An even count gives the mean of the two middles. T is uint8_t, uint16_t, float or double; Out is float or
/// double.
template <class T, class Out>
void median_of_frames(std::span<const T> frames, std::span<Out> out);

/// The sums are in double.
template <class T, class Out>
void mean_of_frames(std::span<const T> frames, std::span<Out> out);

}  // namespace sigmill
