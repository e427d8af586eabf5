// Transforms the columns of a matrix of interleaved complex numbers, a strip of one vector's width at a time.
//
// Each lane holds a column, so twiddles are broadcast and nothing is shuffled but at the first load and the last store.
// Every ordered transform is made of this.
#pragma once

#include <cstddef>
#include <functional>

#include "filters/fft/cascade.h"

namespace sigmill::fft {

/// What a call works with. `scratch` is aligned, and as large as the plan asks.
template <class T>
struct Workspace {
  T* scratch;
  const Executor& executor;
};

template <class T>
class Columns {
 public:
  /// `width` is at least the factorization's lanes. If they do not divide it, the last strip overlaps the one before.
  Columns(const Factorization<T>& factorization, std::size_t width);

  const Kernels<T>& kernels() const { return cascade_.kernels(); }
  std::size_t scratch_values() const { return group_ * pitch_; }
  std::size_t strips() const { return offsets_.size(); }
  std::size_t first_column(std::size_t strip) const { return offsets_[strip] / 2; }

  /// Conjugates first if `sign` is negative. `out` may be `in`.
  void transform(const T* in, T sign, Twist<T> twist, T* out, Workspace<T> work) const;

  /// Leaves each strip's transform in a lane buffer, and calls `take(strip, buffer)`. Frequency k is at order()[k].
  void transform(const T* in, T sign, Workspace<T> work, const std::function<void(std::size_t, const T*)>& take) const;
  Places order() const { return order_; }

 private:
  using Offsets = std::span<const std::size_t>;

  void load_group(const T* in, Offsets offsets, T sign, T* buffers) const;
  void store_group(const T* buffers, Offsets offsets, Twist<T> twist, T* out) const;
  void prefetch_legs(const T* row, std::size_t apart, Offsets offsets) const;

  template <class Body>
  void for_each_group(const T* in, T sign, Workspace<T> work, const Body& body) const;

  std::size_t height_;
  std::size_t width_;
  bool far_;
  const LaneKernels<T>& first_;
  std::size_t steps_;  // The first pass's butterflies.
  Twiddles<T> twiddles_;
  Cascade<T> cascade_;
  std::vector<std::size_t> offsets_;
  std::size_t pitch_;
  std::size_t group_;  // Strips that are loaded together, and stored together.
  std::vector<std::uint32_t> order_;
  std::vector<std::uint32_t> first_rows_;  // For each leaf, its lowest frequency.
};

/// Fewer rows or matrices than this are each shared among the threads, and more are shared out whole.
inline constexpr std::size_t kManyPieces = 16;

/// Calls `body(first, end, scratch)` on ranges that make up `count` pieces of `bytes` in all, in parallel if that pays.
template <class T, class Body>
void share_out(std::size_t count, std::size_t bytes, std::size_t scratch_values, Workspace<T> work, const Body& body) {
  constexpr std::size_t kMostTasks = 64;
  const std::size_t tasks = std::min({count, 4 * (bytes / kParallelBytes), kMostTasks});
  if (tasks <= 1) return body(0, count, work.scratch);
  work.executor.for_each(tasks, [&](std::size_t task) {
    Buffer<T> scratch(scratch_values);
    body(count * task / tasks, count * (task + 1) / tasks, scratch.data());
  });
}

}  // namespace sigmill::fft
