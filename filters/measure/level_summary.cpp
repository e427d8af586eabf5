#include "filters/measure/level_summary.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>

#include "filters/measure/rank_between.h"

namespace sigmill {

LevelSummary::LevelSummary(SummaryRules rules)
    : rules_(std::move(rules)),
      channels_(rules_.channels, {std::vector<std::uint32_t>(kLevels), std::vector<std::uint64_t>(kLevels)}) {}

template <class T>
void LevelSummary::add(std::span<const T> rows) {
  constexpr std::size_t kPiece = 4096;
  const std::size_t piece = kPiece / rules_.channels * rules_.channels;
  for (; !rows.empty(); rows = rows.subspan(std::min(piece, rows.size()))) {
    const std::span<const T> values = rows.first(std::min(piece, rows.size()));
    if constexpr (std::is_integral_v<T>) {
      count(values);
    } else {
      lowest_ = -1;
      step_ = 0x1p-15;
      // From 256 on, a float's last bit is worth one level, so the sum is exact, and holds the level in its low bits.
      std::array<std::uint32_t, kPiece> levels;
      std::uint32_t strays = 0;
      for (std::size_t i = 0; i < values.size(); ++i) {
        const float sum = values[i] + 257;
        levels[i] = std::bit_cast<std::uint32_t>(sum) - std::bit_cast<std::uint32_t>(256.0F);
        strays |= levels[i] >> 16 | static_cast<std::uint32_t>(sum - 257 != values[i]);
      }
      if (strays != 0) throw Error("internal fault: a value lies between the levels of its depth");
      count<std::uint32_t>(std::span(levels).first(values.size()));
    }
  }
}

template <class Level>
void LevelSummary::count(std::span<const Level> levels) {
  const std::size_t step = rules_.channels;
  for (std::size_t index = 0; index < step; ++index) {
    Channel& channel = channels_[index];
    std::uint32_t* const counts = channel.recent.data();
    std::size_t i = index;
    if (counted_ == 0) {
      ++counts[channel.trough = static_cast<std::int32_t>(levels[i])];
      channel.trough_at = 0;
      i += step;
    }
    std::int32_t trough = channel.trough;
    std::int32_t rise = channel.rise;
    for (; i < levels.size(); i += step) {
      const auto level = static_cast<std::int32_t>(levels[i]);
      ++counts[level];
      if (level - trough <= rise && level >= trough) [[likely]]
        continue;
      const std::int64_t at = counted_ + static_cast<std::int64_t>(i / step);
      if (level - trough > rise) {
        channel.rise = rise = level - trough;
        channel.rise_from = channel.trough_at;
        channel.rise_to = at;
      }
      if (level < trough) {
        channel.trough = trough = level;
        channel.trough_at = at;
      }
    }
  }
  counted_ += static_cast<std::int64_t>(levels.size() / step);
  if (counted_ - carried_ > INT32_MAX) carry();
}

void LevelSummary::carry() {
  for (Channel& channel : channels_) {
    for (std::size_t level = 0; level < kLevels; ++level)
      channel.counts[level] += std::exchange(channel.recent[level], 0);
  }
  carried_ = counted_;
}

ChannelSummary LevelSummary::summary_of(std::size_t index) const {
  ChannelSummary summary{
      .channel = index, .count = counted_, .percentiles = std::vector<double>(rules_.percentiles.size(), NAN)};
  if (counted_ == 0) return summary;
  const Channel& channel = channels_[index];
  const auto value_of = [&](std::size_t level) { return lowest_ + step_ * static_cast<double>(level); };
  std::vector<std::uint64_t> through(kLevels);
  std::inclusive_scan(channel.counts.begin(), channel.counts.end(), through.begin());
  const auto level_at = [&](std::uint64_t rank) -> std::size_t {
    return std::ranges::upper_bound(through, rank) - through.begin();
  };
  const auto at = [&](std::uint64_t rank) { return value_of(level_at(rank)); };
  const auto mean_of = [&](const auto& term) {
    long double sum = 0;
    for (std::size_t level = level_at(0), last = level_at(counted_ - 1); level <= last; ++level)
      sum += term(value_of(level)) * static_cast<long double>(channel.counts[level]);
    return sum / counted_;
  };
  const long double mean = mean_of([](long double value) { return value; });
  const long double variance = mean_of([&](long double value) { return (value - mean) * (value - mean); });
  summary.min = at(0);
  summary.max = at(counted_ - 1);
  summary.mean = static_cast<double>(mean);
  summary.deviation = static_cast<double>(std::sqrt(variance));
  summary.rms = static_cast<double>(std::sqrt(variance + mean * mean));
  summary.median = std::midpoint(at((counted_ - 1) / 2), at(counted_ / 2));
  std::ranges::transform(rules_.percentiles, summary.percentiles.begin(), [&](double percentile) {
    const RankBetween place(percentile, counted_);
    return place.blend(at(place.lower), at(place.upper));
  });
  if (rules_.rise && counted_ > 1) summary.rise = {channel.rise * step_, channel.rise_from, channel.rise_to};
  return summary;
}

std::vector<ChannelSummary> LevelSummary::finish() {
  carry();
  std::vector<ChannelSummary> summaries;
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    if (index != rules_.skipped_channel) summaries.push_back(summary_of(index));
  }
  return summaries;
}

template void LevelSummary::add(std::span<const std::uint8_t>);
template void LevelSummary::add(std::span<const std::uint16_t>);
template void LevelSummary::add(std::span<const float>);

}  // namespace sigmill
