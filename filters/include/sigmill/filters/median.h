// Selection in linear time, and exact medians and percentiles over a window, for signals and images.
//
//   const sigmill::RunningMedian<double> smooth(31);
//   std::vector<double> clean(noisy.size());
//   smooth.apply(noisy, clean);
//
// Every result is one of the values given, untouched, or a zero of the border. They rank as −∞ < … < −0 < +0 < … < +∞ <
// NaN. Of the n values in a window, percentile p takes rank min(⌊n × p / 100⌋, n − 1), so the median of an even count
// is the upper middle. A window may be larger than the data, and a centred one of even size reaches size / 2 back.
//
// A plan never changes, is cheap to copy, and may be used by many threads at once. Results do not depend on the
// executor. Input and output must not overlap. A wrong argument throws sigmill::Error.
#pragma once

#include <sigmill/filters/core.h>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace sigmill {

template <class T>
concept Rankable = std::same_as<T, std::uint8_t> || std::same_as<T, std::uint16_t> || std::same_as<T, float> ||
                   std::same_as<T, double>;

/// The value that would stand at index `rank` if all were sorted. It takes linear time whatever the values.
template <Rankable T>
T value_at_rank(std::span<const T> values, std::size_t rank);

/// The same for each of several ranks, in any order, in O(values × log ranks).
template <Rankable T>
std::vector<T> values_at_ranks(std::span<const T> values, std::span<const std::size_t> ranks);

struct RunningMedianOptions {
  double percentile = 50;  ///< From 0 to 100.
  Border border = Border::nearest;
  NanPolicy nan = NanPolicy::omit;
  bool trailing = false;     ///< The window ends at its own sample, and at the start holds only the samples so far.
  std::size_t channels = 1;  ///< They are interleaved, and each is filtered alone.
};

/// Filters signals of any length.
template <Rankable T>
class RunningMedian {
 public:
  /// A window of 1 to 2^28 frames.
  explicit RunningMedian(std::size_t size, const RunningMedianOptions& options = {});

  /// `out` has the size of `in`.
  void apply(std::span<const T> in, std::span<T> out, const Executor& executor = {}) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

enum class MedianShape {
  rectangle,
  disk,  ///< The ellipse inside the rectangle. At size 2r + 1 it is x² + y² ≤ r².
};

struct MedianFilterOptions {
  double percentile = 50;  ///< From 0 to 100.
  Border border = Border::nearest;
  NanPolicy nan = NanPolicy::omit;
  MedianShape shape = MedianShape::rectangle;
};

/// Filters images of any size, each channel alone.
template <Rankable T>
class MedianFilter {
 public:
  /// A window of 1 to 8,191 pixels a side.
  MedianFilter(std::size_t width, std::size_t height, const MedianFilterOptions& options = {});

  /// `out` has the width, height and channels of `in`.
  void apply(ImageView<const T> in, ImageView<T> out, const Executor& executor = {}) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

}  // namespace sigmill
