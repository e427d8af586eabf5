// The whole search for peaks in a stream of rows: local maxima, then their distance, then the highest few. It holds
// only the peaks whose fate or place in the order is still open, and its results do not depend on how the rows are cut.
#pragma once

#include <limits>

#include "filters/measure/maxima.h"
#include "filters/measure/spacing.h"

namespace sigmill {

struct PeakRules {
  bool image = false;
  std::size_t width = 1;
  std::size_t channels = 1;
  std::optional<std::size_t> skipped_channel;
  double height = -std::numeric_limits<double>::infinity();
  std::optional<std::int64_t> distance;
  std::optional<std::size_t> top;  ///< For each channel.
};

/// Peaks are settled in batches of at least this many.
inline constexpr std::size_t kPeakBatch = 4096;

/// The most that a peak in hand costs, with the scratch for settling it.
inline constexpr std::size_t kBytesPerHeldPeak = 120;

class PeakSearch {
 public:
  explicit PeakSearch(const PeakRules& rules);

  /// Both give the next peaks in reading order. With `top`, all come at the end, by channel and highest first.
  std::vector<Peak> add(std::span<const double> rows);
  std::vector<Peak> finish();

  std::size_t held() const { return waiting_.size() + kept_.size() + highest_.size(); }

 private:
  std::vector<Peak> settle(std::int64_t frontier);

  PeakRules rules_;
  std::vector<std::unique_ptr<Maxima>> maxima_;
  std::vector<Peak> waiting_;
  std::vector<Peak> kept_;
  std::vector<Peak> highest_;
  std::size_t next_batch_ = kPeakBatch;
};

/// The closest pair of a stream of peaks. It forgets those that lie too far back to be part of a closer one.
class ClosestPeaks {
 public:
  /// Peaks come in reading order.
  void add(const Peak& peak);
  std::optional<PeakPair> finish();

  std::size_t held() const { return recent_.size(); }

 private:
  void update();

  std::vector<Peak> recent_;
  std::optional<PeakPair> best_;
  std::size_t next_batch_ = kPeakBatch;
};

}  // namespace sigmill
