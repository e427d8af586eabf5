// Statistics of each channel of an array that can be read several times, in memory that does not grow with its length.
// NaN is missing, as in NumPy's nan-functions. T is uint8_t, uint16_t, float or double.
#pragma once

#include <sigmill/filters/core.h>

#include <cmath>
#include <optional>

#include "filters/measure/trend.h"

namespace sigmill {

/// The most that a value exceeds an earlier one. It is negative if they only fall. Of equal rises the first to end
/// wins, and it starts at the first of the lowest values before that.
struct Rise {
  double size = NAN;
  std::int64_t from = -1;
  std::int64_t to = -1;
};

struct ChannelSummary {
  std::size_t channel = 0;
  std::int64_t count = 0;
  std::int64_t missing = 0;
  double min = NAN;
  double max = NAN;
  double mean = NAN;
  double deviation = NAN;  ///< Of the population: divided by the count.
  double rms = NAN;
  double median = NAN;
  std::vector<double> percentiles;
  Rise rise;
  double tau = NAN;
};

struct SummaryRules {
  std::size_t width = 1;
  std::size_t channels = 1;
  std::optional<std::size_t> skipped_channel;
  std::vector<double> percentiles;  ///< From 0 to 100, interpolated linearly.
  bool rise = false;
  bool trend = false;

  /// The most that summarize holds, for samples of that size.
  std::uint64_t bytes(std::size_t sample_bytes) const;
};

/// `read` fills its span with the rows from `first` on.
template <class T>
std::vector<ChannelSummary> summarize(const SummaryRules& rules, std::int64_t rows,
                                      const std::function<void(std::int64_t first, std::span<T>)>& read,
                                      const ByteStore& store, const Executor& executor);

}  // namespace sigmill
