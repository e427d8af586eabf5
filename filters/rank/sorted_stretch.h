// The running median for long windows, and for any window with gaps. A stretch of a few windows is sorted once, so that
// each sample has a rank of its own; the window is then a set of ranks, and a step changes two bits of it. This is the
// idea of Suomela (2014) with a radix sort and a bit set for his lists, so a sample's cost does not grow with the
// window.
#pragma once

#include <span>

#include "filters/rank/rank_set.h"
#include "filters/rank/rank_window.h"

namespace sigmill::rank {

/// The scratch of one thread.
template <class T>
class SortedStretch {
 public:
  explicit SortedStretch(const RankWindow& window);

  /// The results that one sort serves.
  static std::size_t results_for(std::size_t width);
  static std::size_t scratch_bytes(std::size_t width, std::size_t results);

  /// `in` has width − 1 samples more than `out`, and its first `absent` count as not there. A window that has no value,
  /// or a NaN that must propagate, gives NaN.
  void filter(std::span<const T> in, std::size_t absent, std::span<T> out);

  /// The same for each window's median absolute deviation from its finite entry in `medians`: the upper middle one of
  /// an even count, with NaN left out. Other entries give NaN.
  void deviations(std::span<const T> in, std::span<const T> medians, std::span<double> out);

 private:
  void slide_deviations(std::span<const T> in, const T* medians, std::span<double> out);
  void rank_samples(std::span<const T> in);
  void slide_whole(const T* in, std::span<T> out);
  void slide_over_gaps(std::span<const T> in, std::size_t absent, std::span<T> out);
  T value_of(const T* in, std::size_t rank) const { return in[static_cast<std::uint32_t>(order_[rank])]; }

  RankWindow window_;
  Buffer<std::uint64_t> order_;  // For each rank, its sample's index in the low half.
  Buffer<std::uint64_t> spare_;
  Buffer<std::uint32_t> ranks_;  // For each sample.
  RankSet members_{1};
};

}  // namespace sigmill::rank
