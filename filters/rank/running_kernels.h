// The vector kernels of a short running median. They compare samples as numbers, which is far cheaper for doubles than
// comparing keys, so they take no NaN and may return a zero of the wrong sign.
#pragma once

#include <cstddef>
#include <span>

#include "filters/core/buffer.h"

namespace sigmill::rank {

/// The samples that the order of numbers has no place for.
struct Oddities {
  bool nan = false;
  bool minus_zero = false;
};

/// The samples of scratch that `slide` needs for this many results.
constexpr std::size_t slide_scratch(std::size_t results, std::size_t width, std::size_t lanes) {
  return (divide_up(results, lanes) + 2 * width) * lanes;
}

template <class T>
struct RunningKernels {
  /// out[i] = the median of in[i], in[i + step], and so on. `out` holds at least `lanes` samples.
  using Network = void (*)(const T* in, std::size_t step, std::span<T> out);

  /// Null if there is none for this width.
  Network (*median_network)(std::size_t width);

  /// out[i] = the value of rank `rank` among the `width` from in[i] on. `scratch` is aligned as a Buffer.
  void (*slide)(const T* in, std::size_t width, std::size_t rank, std::span<T> out, T* scratch);

  Oddities (*find_oddities)(std::span<const T> samples);

  std::size_t lanes;
};

template <class T>
RunningKernels<T> running_kernels();

}  // namespace sigmill::rank
