// The recursion that every transform here shares: passes divide a block until the pieces are leaves, and on the way
// back the same passes can merge them again.
//
// It runs depth first, so each piece is finished while it is in cache, whatever the cache's size (Frigo and others
// 1999, "Cache-oblivious algorithms"). A block that fits the first level goes a pass at a time, which saves calls.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "filters/fft/kernels.h"

namespace sigmill::fft {

/// What the lanes of a vector hold.
enum class Layout {
  neighbours,  ///< Neighbouring points of one transform.
  lanes,       ///< The same point of as many transforms.
};

/// Which passes a walk runs: those before the leaves, those after them, or both.
enum class Walk { down, up, down_and_up };

/// Returns `points`, or throws if that is no size that can be planned.
std::size_t check_size(std::size_t points);

/// The widest kernels whose square of lanes × lanes fits in `points`.
template <class T>
const Kernels<T>& kernels_for_square(std::size_t points);

template <class T>
class Cascade {
 public:
  Cascade(const Kernels<T>& kernels, Layout layout, std::size_t points);

  /// Roughly the nanoseconds for each transform that a walk down and up takes.
  static double cost(const Kernels<T>& kernels, Layout layout, std::size_t points);

  const Kernels<T>& kernels() const { return kernels_; }

  /// For Layout::lanes.
  const LaneLeafKernels<T>& lane_leaf() const { return *lane_leaf_; }

  /// For Layout::neighbours.
  const Twiddles<T>& square_twiddles() const { return square_twiddles_; }

  /// Calls `leaves(offset, count)` on runs of whole leaves, each after its passes down and before its passes up.
  template <Walk kWalk, class Leaves>
  void walk(Split<T> x, const Leaves& leaves) const {
    visit<kWalk>(passes_, x, 0, values_, leaves);
  }

  /// The transform, in the order in which the passes leave it.
  void forward(Split<T> x) const;

  /// For Layout::lanes: where forward() leaves each frequency.
  std::vector<std::uint32_t> order() const;

  /// The transform of re + i·im divided by its length, for a kernel padded with zeros. Lanes share one copy.
  SplitBuffer<T> spectrum(std::span<const T> re, std::span<const T> im) const;

 private:
  /// Blocks up to this size stay in the first-level cache together with their twiddles. Chosen with fft_bench.
  static constexpr std::size_t kCachedValues = std::size_t{16} * 1024 / (2 * sizeof(T));

  struct Pass {
    std::size_t radix;
    std::size_t length;  ///< Values in a block that it divides.
    Twiddles<T> twiddles;
    typename PassKernels<T>::Kernel divide;
    typename PassKernels<T>::Kernel merge;
  };

  template <Walk kWalk, class Leaves>
  static void visit(std::span<const Pass> passes, Split<T> x, std::size_t offset, std::size_t count,
                    const Leaves& leaves) {
    if (passes.empty()) return leaves(offset, count);
    const Pass& pass = passes.front();
    if constexpr (kWalk != Walk::up) pass.divide(x + offset, count, pass.length, pass.twiddles);
    const std::size_t piece = count <= kCachedValues ? count : pass.length / pass.radix;
    for (std::size_t at = offset; at < offset + count; at += piece)
      visit<kWalk>(passes.subspan(1), x, at, piece, leaves);
    if constexpr (kWalk != Walk::down) pass.merge(x.swapped() + offset, count, pass.length, pass.twiddles);
  }

  const Kernels<T>& kernels_;
  std::size_t points_;
  std::size_t values_;
  std::vector<Pass> passes_;
  const LaneLeafKernels<T>* lane_leaf_ = nullptr;
  Twiddles<T> square_twiddles_;
};

}  // namespace sigmill::fft
