// A batch is at least twice what the last one left, so a peak that stays open for long is not sorted over and over.
#include "filters/measure/peak_search.h"

#include <algorithm>
#include <utility>

namespace sigmill {
namespace {

void keep_highest(std::vector<Peak>& peaks, std::size_t each_channel) {
  std::ranges::sort(peaks, [](const Peak& a, const Peak& b) {
    return a.channel != b.channel ? a.channel < b.channel : kHigherPeak(a, b);
  });
  std::size_t count = 0;
  for (const Peak& peak : peaks) {
    if (count < each_channel || peaks[count - each_channel].channel != peak.channel) peaks[count++] = peak;
  }
  peaks.resize(count);
}

/// Spares the sorting of peaks below all that keep_highest has left of their channel, once that is a full list.
void drop_outclassed(std::vector<Peak>& peaks, std::span<const Peak> highest, std::size_t each_channel,
                     std::size_t channels) {
  std::vector<double> floors(channels, -std::numeric_limits<double>::infinity());
  std::vector<std::size_t> counts(channels);
  for (const Peak& peak : highest) {
    if (++counts[peak.channel] == each_channel) floors[peak.channel] = peak.value;
  }
  std::erase_if(peaks, [&](const Peak& peak) { return peak.value < floors[peak.channel]; });
}

void move_peaks(std::vector<Peak>& from, std::vector<Peak>& to) {
  to.insert(to.end(), from.begin(), from.end());
  from.clear();
}

}  // namespace

PeakSearch::PeakSearch(const PeakRules& rules) : rules_(rules) {
  for (std::size_t channel = 0; channel < rules.channels; ++channel) {
    if (channel == rules.skipped_channel) continue;
    const MaximaOf of{channel, rules.channels, rules.height};
    maxima_.push_back(rules.image ? make_plane_maxima(of, rules.width) : make_line_maxima(of));
  }
}

std::vector<Peak> PeakSearch::add(std::span<const double> rows) {
  for (const auto& maxima : maxima_) maxima->add(rows, waiting_);
  if (held() < next_batch_) return {};
  std::int64_t frontier = INT64_MAX;
  for (const auto& maxima : maxima_) frontier = std::min(frontier, maxima->frontier());
  return settle(frontier);
}

std::vector<Peak> PeakSearch::finish() {
  for (const auto& maxima : maxima_) maxima->finish(waiting_);
  std::vector<Peak> last = settle(INT64_MAX);
  move_peaks(highest_, last);
  return last;
}

std::vector<Peak> PeakSearch::settle(std::int64_t frontier) {
  if (rules_.distance) {
    thin_peaks(waiting_, *rules_.distance, frontier, kept_);
  } else {
    move_peaks(waiting_, kept_);
  }
  std::vector<Peak> ready;
  if (rules_.top) {
    drop_outclassed(kept_, highest_, *rules_.top, rules_.channels);
    move_peaks(kept_, highest_);
    keep_highest(highest_, *rules_.top);
  } else {
    for (const Peak& peak : waiting_) frontier = std::min(frontier, peak.y);
    if (!std::ranges::is_sorted(kept_, kEarlierPeak)) std::ranges::stable_sort(kept_, kEarlierPeak);
    const auto end = std::ranges::lower_bound(kept_, frontier, {}, &Peak::y);
    ready.assign(kept_.begin(), end);
    kept_.erase(kept_.begin(), end);
  }
  next_batch_ = 2 * held() + kPeakBatch;
  return ready;
}

void ClosestPeaks::add(const Peak& peak) {
  recent_.push_back(peak);
  if (recent_.size() >= next_batch_) update();
}

std::optional<PeakPair> ClosestPeaks::finish() {
  update();
  return best_;
}

void ClosestPeaks::update() {
  const std::optional<PeakPair> pair = closest_pair(recent_);
  if (!pair) return;
  if (!best_ || is_closer(*pair, *best_)) best_ = pair;
  const std::int64_t row = recent_.back().y;
  const long double reach = squared_distance(best_->first, best_->second);
  std::erase_if(recent_, [&](const Peak& peak) { return squared_length(row - peak.y) > reach; });
  next_batch_ = 2 * held() + kPeakBatch;
}

}  // namespace sigmill
