// The recursion that every transform here shares: passes divide a block until the pieces are leaves, and on the way
// back the same passes can merge them again.
//
// It runs depth first, so each piece is finished while it is in cache, whatever the cache's size (Frigo and others
// 1999, "Cache-oblivious algorithms"). A block that fits the first level goes a pass at a time, which saves calls.
#pragma once

#include <sigmill/filters/core.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "filters/fft/planner.h"

namespace sigmill::fft {

/// Which passes a walk runs: those before the leaves, those after them, or both.
enum class Walk { down, up, down_and_up };

template <class T>
class Cascade {
 public:
  /// With Layout::columns, the factorization's first pass is left to the caller.
  explicit Cascade(const Factorization<T>& factorization);

  const Kernels<T>& kernels() const { return kernels_; }

  /// For transforms in lanes: the leaves' kernels, and the values of T in one point.
  const LaneKernels<T>& lane_leaf() const { return *lane_leaf_; }
  std::size_t point_values() const { return lane_leaf_ != nullptr ? 2 * kernels_.lanes : 1; }

  /// For Layout::neighbours.
  const Twiddles<T>& square_twiddles() const { return square_twiddles_; }

  /// Calls `leaves(offset, count)` on runs of whole leaves, each after its passes down and before its passes up.
  template <Walk kWalk, class Leaves>
  void walk(Split<T> x, const Leaves& leaves) const {
    const std::size_t piece = passes_.empty() || values_ <= cached_values_ ? values_ : passes_.front().length;
    for (std::size_t at = 0; at < values_; at += piece) visit<kWalk>(passes_, x, at, piece, leaves);
  }

  /// The same down and up, with the blocks that the first pass makes handed to the executor.
  template <class Leaves>
  void walk(Split<T> x, const Leaves& leaves, const Executor& executor) const {
    if (values_ * 2 * sizeof(T) < kParallelBytes) return walk<Walk::down_and_up>(x, leaves);
    const Pass& pass = passes_.front();
    const std::size_t piece = values_ / pass.radix;
    pass.divide(x, values_, values_, pass.twiddles);
    executor.for_each(pass.radix, [&](std::size_t block) {
      visit<Walk::down_and_up>(std::span(passes_).subspan(1), x, block * piece, piece, leaves);
    });
    pass.merge(x.swapped(), values_, values_, pass.twiddles);
  }

  /// The transform, in the order in which the passes leave it.
  void forward(Split<T> x) const;

  /// The transform of re + i·im divided by its length, for a kernel padded with zeros. Lanes share one copy.
  SplitBuffer<T> spectrum(std::span<const T> re, std::span<const T> im) const;

 private:
  struct Pass {
    std::size_t radix;
    std::size_t length;  ///< Values in a block that it divides.
    Twiddles<T> twiddles;
    typename PassKernels<T>::Kernel divide;
    typename PassKernels<T>::Kernel merge;
  };

  template <Walk kWalk, class Leaves>
  void visit(std::span<const Pass> passes, Split<T> x, std::size_t offset, std::size_t count,
             const Leaves& leaves) const {
    if (passes.empty()) return leaves(offset, count);
    const Pass& pass = passes.front();
    if constexpr (kWalk != Walk::up) pass.divide(x + offset, count, pass.length, pass.twiddles);
    const std::size_t piece = count <= cached_values_ || passes.size() == 1 ? count : passes[1].length;
    for (std::size_t at = offset; at < offset + count; at += piece) {
      visit<kWalk>(passes.subspan(1), x, at, piece, leaves);
    }
    if constexpr (kWalk != Walk::down) pass.merge(x.swapped() + offset, count, pass.length, pass.twiddles);
  }

  const Kernels<T>& kernels_;
  std::size_t points_;
  std::size_t values_;  // The offsets that the data spans.
  std::size_t cached_values_;
  std::vector<Pass> passes_;
  const LaneKernels<T>* lane_leaf_ = nullptr;
  Twiddles<T> square_twiddles_;
};

template <class T>
const LaneKernels<T>& lane_kernels_of(const Kernels<T>& kernels, std::size_t radix) {
  return *std::ranges::find(kernels.lane_kernels, radix, &LaneKernels<T>::radix);
}

/// A lane buffer as the passes see it.
template <class T>
Split<T> as_split(T* points, std::size_t lanes) {
  return {points, points + lanes};
}

}  // namespace sigmill::fft
