// The vector kernels that run a network. Each lane is one sample of a row, so channels may stay interleaved.
#pragma once

#include "filters/rank/network.h"

namespace sigmill::rank {

/// A slot of an interpreted network. Several vectors share the cost of reading a step; more would overflow the cache.
inline constexpr std::size_t kSlotBytes = 256;

/// The window of out[y][i] has its corner at in[y][i], and its columns lie `step` apart.
template <class T>
struct NetworkRows {
  const T* const* in;
  T* const* out;
  std::size_t height;  ///< Of the results.
  std::size_t count;   ///< Results in a row.
  std::size_t step;
};

/// Kernels give up and return false at a NaN in the middle column of a window, and may at any other.
template <class T>
struct NetworkKernels {
  /// Takes rows of whole slots, and at most as many as the network has results. `slots` is aligned.
  bool (*interpret)(const Network& network, const NetworkRows<T>& rows, T* slots) = nullptr;

  /// Null for most windows. Takes at least `unrolled_height` rows, of a multiple of `lanes` results.
  bool (*unrolled)(const NetworkRows<T>& rows) = nullptr;
  std::size_t unrolled_height = 0;
  std::size_t lanes = 0;
};

/// `median_side` is the side of a square window whose median is wanted, or else 0.
template <class T>
NetworkKernels<T> network_kernels(std::size_t median_side);

}  // namespace sigmill::rank
