// The statistics of summary.h in one pass, for data that has at most 2^16 levels: all but the rise follow from how
// often each level occurs.
#pragma once

#include <span>
#include <vector>

#include "filters/measure/summary.h"

namespace sigmill {

class LevelSummary {
 public:
  /// More channels would take more memory than they are worth.
  static constexpr std::size_t kMostChannels = 8;
  static constexpr std::size_t kLevels = std::size_t{1} << 16;
  static constexpr std::size_t kChannelBytes = kLevels * (sizeof(std::uint32_t) + sizeof(std::uint64_t));

  /// It has no trend.
  explicit LevelSummary(SummaryRules rules);

  /// The next whole rows. T is uint8_t, uint16_t, or float for multiples of 2^−15 from −1 to below 1, which 16-bit
  /// sound has. Any other float throws Error.
  template <class T>
  void add(std::span<const T> rows);

  std::vector<ChannelSummary> finish();

 private:
  struct Channel {
    std::vector<std::uint32_t> recent;  // Half as wide, they stay in the cache.
    std::vector<std::uint64_t> counts;
    std::int32_t trough = 0;
    std::int64_t trough_at = -1;
    std::int32_t rise = INT32_MIN;
    std::int64_t rise_from = -1;
    std::int64_t rise_to = -1;
  };

  template <class Level>
  void count(std::span<const Level> levels);
  void carry();
  ChannelSummary summary_of(std::size_t index) const;

  SummaryRules rules_;
  std::vector<Channel> channels_;
  std::int64_t counted_ = 0;  // In each channel.
  std::int64_t carried_ = 0;
  double lowest_ = 0;  // The value of level 0.
  double step_ = 1;
};

}  // namespace sigmill
