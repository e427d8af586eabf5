// A statistic of each sample through a pile of frames. `frames` holds one run of out.size() samples after another. NaN
// is left out, and where nothing is left the result is NaN. T is uint8_t, uint16_t, float or double.
#pragma once

#include <span>

namespace sigmill {

/// The deviation is that of the population.
enum class FrameStatistic { median, mean, max, min, sum, deviation };

/// For all but the median, which rank/frame_median.h has.
template <class T>
void reduce_frames(std::span<const T> frames, FrameStatistic statistic, std::span<double> out);

/// Of the finite values that lie within `sigmas` deviations of the median. Both are measured up to five times, each
/// time on what the last has left, as by astropy.stats.sigma_clip.
template <class T>
void reduce_clipped_frames(std::span<const T> frames, FrameStatistic statistic, double sigmas, std::span<double> out);

}  // namespace sigmill
