#include "filters/measure/spacing.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace sigmill {
namespace {

/// Peaks sorted into squares so small that any two in one are too near. Only a square's highest surviving peak has to
/// look at the squares around it, so each peak is looked at a bounded number of times.
class PeakGrid {
 public:
  using Square = std::array<std::int64_t, 3>;  // Channel, down, across.

  PeakGrid(const std::vector<Peak>& peaks, std::int64_t distance)
      : distance_(distance), side_(std::max<std::int64_t>(distance * 7 / 10, 1)) {
    placed_.reserve(peaks.size());
    for (const Peak& peak : peaks) placed_.push_back({square_of(peak), peak});
    std::ranges::sort(placed_, {}, &Placed::square);
  }

  std::size_t size() const { return placed_.size(); }
  const Peak& operator[](std::size_t index) const { return placed_[index].peak; }

  /// A number that the peaks of one square share.
  std::size_t square_number(std::size_t index) const { return first_from(placed_[index].square); }

  /// The peaks that are too near this one, and itself.
  void list_near(std::size_t index, std::vector<std::size_t>& near) const {
    near.clear();
    const auto [channel, down, across] = placed_[index].square;
    const std::int64_t reach = (distance_ + side_ - 2) / side_;
    for (std::int64_t row = down - reach; row <= down + reach; ++row) {
      const Square last{channel, row, across + reach};
      for (std::size_t i = first_from({channel, row, across - reach}); i < size() && placed_[i].square <= last; ++i) {
        if (squared_distance(placed_[i].peak, placed_[index].peak) < squared_length(distance_)) near.push_back(i);
      }
    }
  }

 private:
  struct Placed {
    Square square;
    Peak peak;
  };

  Square square_of(const Peak& peak) const {
    return {static_cast<std::int64_t>(peak.channel), peak.y / side_, peak.x / side_};
  }
  std::size_t first_from(const Square& square) const {
    return std::ranges::lower_bound(placed_, square, {}, &Placed::square) - placed_.begin();
  }

  std::int64_t distance_;
  std::int64_t side_;
  std::vector<Placed> placed_;
};

bool lie_in_one_line(std::span<const Peak> peaks) {
  const auto breaks = [](const Peak& a, const Peak& b) { return a.y >= b.y || a.x != b.x || a.channel != b.channel; };
  return std::ranges::adjacent_find(peaks, breaks) == peaks.end();
}

/// Such peaks need neither grid nor sort. The highest so far is kept once none higher follows within the distance. Of
/// those before it that it leaves, the highest is kept, and removes all between the two; and so on backwards. O(n).
void thin_line(std::span<const Peak> peaks, std::int64_t distance, std::vector<Peak>& kept) {
  std::vector<std::size_t> highest_up_to(peaks.size());
  for (std::size_t start = 0, end = 0; start < peaks.size(); start = end) {
    for (std::size_t highest = start; end < peaks.size() && peaks[end].y - peaks[highest].y < distance; ++end) {
      highest = peaks[end].value > peaks[highest].value ? end : highest;
      highest_up_to[end] = highest;
    }
    const std::ptrdiff_t first = std::ssize(kept);
    for (std::size_t left = end; left > start;) {
      const Peak& peak = kept.emplace_back(peaks[left = highest_up_to[left - 1]]);
      while (left > start && peak.y - peaks[left - 1].y < distance) --left;
    }
    std::reverse(kept.begin() + first, kept.end());
  }
}

/// Divide and conquer (Shamos and Hoey 1975). The peaks come sorted by y, and leave sorted by x.
void narrow_closest(std::span<Peak> peaks, std::span<Peak> scratch, PeakPair& best) {
  if (peaks.size() < 2) return;
  const std::span<Peak> upper = peaks.first(peaks.size() / 2);
  const std::span<Peak> lower = peaks.subspan(upper.size());
  const std::int64_t cut = lower.front().y;
  narrow_closest(upper, scratch, best);
  narrow_closest(lower, scratch, best);
  std::ranges::merge(upper, lower, scratch.begin(), {}, &Peak::x, &Peak::x);
  std::ranges::copy(scratch.first(peaks.size()), peaks.begin());

  // A pair across the cut lies in a strip along it, in which only a few peaks fit beside each other.
  const auto in_reach = [&](std::int64_t gap) {
    return squared_length(gap) <= squared_distance(best.first, best.second);
  };
  std::size_t strip = 0;
  for (const Peak& peak : peaks) {
    if (!in_reach(peak.y - cut)) continue;
    for (std::size_t i = strip; i > 0 && in_reach(peak.x - scratch[i - 1].x); --i) {
      const auto [first, second] = std::minmax(peak, scratch[i - 1], kEarlierPeak);
      if (is_closer({first, second}, best)) best = {first, second};
    }
    scratch[strip++] = peak;
  }
}

}  // namespace

void thin_peaks(std::vector<Peak>& waiting, std::int64_t distance, std::int64_t frontier, std::vector<Peak>& kept) {
  if (!waiting.empty() && waiting.back().y + distance <= frontier && lie_in_one_line(waiting)) {
    thin_line(std::exchange(waiting, {}), distance, kept);
    return;
  }
  const PeakGrid grid(std::exchange(waiting, {}), distance);
  std::vector<std::size_t> order(grid.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, kHigherPeak, [&](std::size_t index) -> const Peak& { return grid[index]; });

  enum class Fate : std::uint8_t { unseen, open, settled };
  std::vector<Fate> fates(grid.size(), Fate::unseen);
  std::vector<bool> square_is_open(grid.size());
  std::vector<std::size_t> near;
  for (const std::size_t index : order) {
    if (fates[index] == Fate::settled) continue;
    const std::size_t square = grid.square_number(index);
    if (!square_is_open[square] && grid[index].y + distance <= frontier) {
      grid.list_near(index, near);
      if (std::ranges::none_of(near, [&](std::size_t other) { return fates[other] == Fate::open; })) {
        for (const std::size_t other : near) fates[other] = Fate::settled;
        kept.push_back(grid[index]);
        continue;
      }
    }
    fates[index] = Fate::open;
    square_is_open[square] = true;
  }
  waiting.reserve(std::ranges::count(fates, Fate::open));
  for (std::size_t index = 0; index < grid.size(); ++index) {
    if (fates[index] == Fate::open) waiting.push_back(grid[index]);
  }
}

bool is_closer(const PeakPair& a, const PeakPair& b) {
  const long double gap = squared_distance(a.first, a.second) - squared_distance(b.first, b.second);
  if (gap != 0) return gap < 0;
  return a.first != b.first ? kEarlierPeak(a.first, b.first) : kEarlierPeak(a.second, b.second);
}

std::optional<PeakPair> closest_pair(std::span<const Peak> peaks) {
  if (peaks.size() < 2) return std::nullopt;
  PeakPair best{peaks[0], peaks[1]};
  std::vector<Peak> sorted(peaks.begin(), peaks.end());
  std::vector<Peak> scratch(peaks.size());
  narrow_closest(sorted, scratch, best);
  return best;
}

}  // namespace sigmill
