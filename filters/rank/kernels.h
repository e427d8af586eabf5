// The vector kernels of selection, bound to the SIMD level in force so that a caller in a loop dispatches only once.
#pragma once

#include "filters/rank/order.h"
#include "filters/rank/select.h"

namespace sigmill::rank {

/// Kernels read and write whole vectors, so an array of keys needs room for this many past its end.
inline constexpr std::size_t kKeySlack = 16;

/// Median of medians takes its medians from groups of this size.
inline constexpr std::size_t kGroupSize = 5;

/// The keys of scratch that selecting among `count` values needs: room for them, for their medians, and so on.
constexpr std::size_t selection_scratch(std::size_t count) {
  std::size_t keys = 0;
  for (; count > 0; count /= kGroupSize) keys += count + kKeySlack;
  return keys;
}

/// The most keys that select_across takes as one window.
inline constexpr std::size_t kMaxAcross = 64;

/// T is a sample type, or a key type.
template <class T>
struct SelectionKernels {
  using K = Key<T>;

  /// The key of rank `rank` < values.size().
  K (*select)(std::span<const T> values, std::size_t rank, K* scratch, SelectionWork& work);

  /// Copies the keys from `first` to `last`, both included, to `out`, and counts them. There must be at least
  /// kKeySlack values.
  std::size_t (*keep)(std::span<const T> values, K first, K last, K* out);

  /// out[i] = the key of rank `rank` among keys[i + offset], for each place i in `out`. Its cost is quadratic.
  void (*select_across)(const K* keys, std::span<const std::size_t> offsets, std::size_t rank, std::span<K> out);

  std::size_t lanes;  ///< Keys in a vector.
};

template <class T>
SelectionKernels<T> selection_kernels();

}  // namespace sigmill::rank
