// Percentiles and the Hampel filter over spans. The rows of a tile of windows are sorted once, and a window is then a
// set of ranks: bits, along which the wanted one moves a step or two a row; or, where weights or counts between two
// values are needed, a Fenwick tree (Fenwick 1994), at O(log n) a row.
#include <algorithm>
#include <bit>

#include "filters/rank/hampel.h"
#include "filters/rank/select.h"
#include "filters/spans/ranking.h"
#include "filters/spans/tally.h"

namespace sigmill {
namespace {

/// A longer tile sorts fewer rows twice, and has more empty bits between those of a window.
constexpr std::size_t kWindowsPerTileRow = 4;
constexpr std::size_t kShortestTile = 2048;

/// Calls `work(from, to, base)` for each tile of windows, once its rows, which start at `base`, are ranked.
template <class Work>
void for_each_tile(const SpanWindows& windows, std::span<const double> values, RowRanking& ranking, Work work) {
  for (std::size_t from = 0; from < windows.count();) {
    const std::size_t base = windows.begins[from];
    const std::size_t tile = std::max(kShortestTile, kWindowsPerTileRow * (windows.ends[from] - base));
    const std::size_t to = windows.count() - from < tile + tile / 2 ? windows.count() : from + tile;
    ranking.rank(values.subspan(base, windows.ends[to - 1] - base));
    work(std::exchange(from, to), to, base);
  }
}

/// The ranks in a window, with a mark among them that knows how many lie below it.
class MarkedRanks {
 public:
  explicit MarkedRanks(std::uint32_t present) : present_(present), words_(present / 64 + 1, 0) {}

  std::size_t size() const { return size_; }

  /// `change` is 1 for a rank that comes, and -1 for one that goes.
  void toggle(std::uint32_t rank, std::int64_t change) {
    const std::int64_t counted = rank < present_ ? 1 : 0;
    words_[rank / 64] ^= static_cast<std::uint64_t>(counted) << (rank % 64);
    size_ += change * counted;
    below_ += change * static_cast<std::int64_t>(rank < mark_);
  }

  /// The rank that has `wanted` below it.
  std::size_t select(std::size_t wanted) {
    // The mark stays on the edge of a word, so that it rarely moves.
    while (below_ > wanted) {
      mark_ -= 64;
      below_ -= ones(words_[mark_ / 64]);
    }
    for (std::size_t inside = ones(words_[mark_ / 64]); below_ + inside <= wanted; inside = ones(words_[mark_ / 64])) {
      below_ += inside;
      mark_ += 64;
    }
    return mark_ + select_bit(words_[mark_ / 64], wanted - below_);
  }

 private:
  static constexpr std::uint64_t kEachByte = 0x0101010101010101;

  /// Each byte has the ones in it and in all lower bytes. The baseline x86-64 has no instruction that counts them.
  static std::uint64_t running_ones(std::uint64_t word) {
    word -= word >> 1 & 0x55 * kEachByte;
    word = (word & 0x33 * kEachByte) + (word >> 2 & 0x33 * kEachByte);
    return ((word + (word >> 4)) & 0x0F * kEachByte) * kEachByte;
  }
  static std::size_t ones(std::uint64_t word) { return running_ones(word) >> 56; }

  /// The bytes of `running` that are at most `limit` (Vigna 2008).
  static std::uint64_t bytes_up_to(std::uint64_t running, std::uint64_t limit) {
    return (((limit * kEachByte | 0x80 * kEachByte) - running) >> 7 & kEachByte) * kEachByte >> 56;
  }

  /// The place of the one that has `wanted` below it, without a branch.
  static std::size_t select_bit(std::uint64_t word, std::uint64_t wanted) {
    const std::uint64_t running = running_ones(word);
    const std::uint64_t shift = 8 * bytes_up_to(running, wanted);
    const std::uint64_t spread = (word >> shift & 0xFF) * kEachByte & 0x8040201008040201;
    const std::uint64_t bits = (spread + 0x7F * kEachByte) >> 7 & kEachByte;
    return shift + bytes_up_to(bits * kEachByte, wanted - (running << 8 >> shift & 0xFF));
  }

  std::uint32_t present_;
  Buffer<std::uint64_t> words_;
  std::size_t size_ = 0;
  std::size_t mark_ = 0;
  std::size_t below_ = 0;
};

/// The weight of each rank in a window.
class WeightedRanks {
 public:
  WeightedRanks(const SpanWindows& windows, const RowRanking& ranking, std::size_t base)
      : windows_(windows),
        ranking_(ranking),
        base_(base),
        begin_(base),
        end_(base),
        tree_(ranking.present() + 1, 0),
        weights_(ranking.ranks.size(), 0) {}

  std::int64_t total() const { return total_; }

  void move_to(std::size_t window) {
    const std::size_t begin = windows_.begins[window];
    for (; begin_ < begin; ++begin_) weigh(begin_, 0);
    // The rows at both ends may have moved in part.
    std::size_t row = std::max(end_, begin + 1) - 1;
    for (end_ = windows_.ends[window]; row < end_; ++row) weigh(row, windows_.overlap(window, row));
    if (begin < end_) weigh(begin, windows_.overlap(window, begin));
  }

  std::int64_t below(std::size_t rank) const {
    std::int64_t sum = 0;
    for (; rank > 0; rank &= rank - 1) sum += tree_[rank];
    return sum;
  }

  /// The rank that has no more than `weight` below it, and more with its own.
  std::size_t select(std::int64_t weight) const {
    std::size_t rank = 0;
    for (std::size_t step = std::bit_floor(tree_.size()); step > 0; step /= 2) {
      if (rank + step >= tree_.size() || tree_[rank + step] > weight) continue;
      rank += step;
      weight -= tree_[rank];
    }
    return rank;
  }

 private:
  void weigh(std::size_t row, std::int64_t weight) {
    const std::int64_t change = weight - std::exchange(weights_[row - base_], weight);
    const std::size_t rank = ranking_.ranks[row - base_];
    if (change == 0 || rank == ranking_.present()) return;
    total_ += change;
    for (std::size_t node = rank + 1; node < tree_.size(); node += node & -node) tree_[node] += change;
  }

  const SpanWindows& windows_;
  const RowRanking& ranking_;
  std::size_t base_;
  std::size_t begin_;
  std::size_t end_;
  Buffer<std::int64_t> tree_;
  Buffer<std::int64_t> weights_;
  std::int64_t total_ = 0;
};

/// Whether the window's median absolute deviation `fits`, which holds up to some deviation and not past it.
template <class Fits>
bool has_small_deviation(const WeightedRanks& window, std::span<const double> sorted, std::size_t middle, Fits fits) {
  const double median = sorted[middle];
  const auto near = [&](double value) { return fits(value == median ? 0 : std::abs(value - median)); };
  const auto low = std::partition_point(sorted.begin(), sorted.begin() + middle, std::not_fn(near));
  const auto high = std::partition_point(sorted.begin() + middle, sorted.end(), near);
  return window.below(high - sorted.begin()) - window.below(low - sorted.begin()) > window.total() / 2;
}

}  // namespace

void span_percentile(const SpanWindows& windows, std::span<const double> values, double percentile, NanPolicy nan,
                     std::span<double> out) {
  if (out.empty()) return;
  RowRanking ranking;
  const auto by_weights = [&](std::size_t from, std::size_t to, std::size_t base) {
    WeightedRanks ranks(windows, ranking, base);
    for (std::size_t window = from; window < to; ++window) {
      ranks.move_to(window);
      const auto rank = [&] { return static_cast<std::int64_t>(percentile_rank(ranks.total(), percentile)); };
      out[window] = ranks.total() == 0 ? NAN : ranking.sorted[ranks.select(rank())];
    }
  };
  const auto by_bits = [&](std::size_t from, std::size_t to, std::size_t base) {
    MarkedRanks ranks(ranking.present());
    const std::uint32_t* const of_row = ranking.ranks.data();
    for (std::size_t window = from, begin = 0, end = 0; window < to; ++window) {
      for (; end < windows.ends[window] - base; ++end) ranks.toggle(of_row[end], 1);
      for (; begin < windows.begins[window] - base; ++begin) ranks.toggle(of_row[begin], -1);
      const std::size_t size = ranks.size();
      const auto rank = [&] { return percentile == 50 ? size / 2 : percentile_rank(size, percentile); };
      out[window] = size == 0 ? NAN : ranking.sorted[ranks.select(rank())];
    }
  };
  windows.weighted() ? for_each_tile(windows, values, ranking, by_weights)
                     : for_each_tile(windows, values, ranking, by_bits);
  apply_nan_policy(windows, values, nan, out);
}

SpikeCount span_despike(const SpanWindows& windows, std::span<const double> values, double threshold, double floor,
                        std::span<double> out) {
  SpikeCount spikes;
  RowRanking ranking;
  for_each_tile(windows, values, ranking, [&](std::size_t from, std::size_t to, std::size_t base) {
    WeightedRanks ranks(windows, ranking, base);
    for (std::size_t window = from; window < to; ++window) {
      ranks.move_to(window);
      const double own = out[window] = values[windows.first + window];
      if (ranks.total() == 0) continue;
      const std::size_t middle = ranks.select(ranks.total() / 2);
      const double distance = std::abs(own - ranking.sorted[middle]);
      const auto is_passed = [&](double deviation) { return distance > threshold * kMadsPerSigma * deviation; };
      if (!(distance > floor) || !has_small_deviation(ranks, ranking.sorted, middle, is_passed)) continue;
      out[window] = ranking.sorted[middle];
      ++spikes.all;
      const auto is_zero = [](double deviation) { return deviation == 0; };
      spikes.without_spread += has_small_deviation(ranks, ranking.sorted, middle, is_zero) ? 1 : 0;
    }
  });
  return spikes;
}

}  // namespace sigmill
