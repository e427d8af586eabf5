// The vector loops that plans are made of, as one table of plain functions for each SIMD level. A plan picks its table
// once, so the code that plans and the code that walks the recursion know nothing of Highway.
//
// Every kernel computes forward transforms. Inverses come from exchanging real and imaginary parts (Split::swapped).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "filters/fft/split.h"
#include "filters/fft/twiddles.h"

namespace sigmill::fft {

enum class Direction { forward, inverse };

/// Runs of interleaved complex numbers that start `stride` values of T apart.
template <class T>
struct Frames {
  T* data = nullptr;
  std::size_t stride = 0;

  T* operator[](std::size_t frame) const { return data + frame * stride; }
  Frames from(std::size_t frame) const { return {(*this)[frame], stride}; }
};

/// One level of the recursion, on each block of `length` values among the first `count`. See passes-inl.h.
template <class T>
struct PassKernels {
  using Kernel = void (*)(Split<T> x, std::size_t count, std::size_t length, const Twiddles<T>& twiddles);

  std::size_t radix;
  std::array<Kernel, kTwiddleForms> divide;
  std::array<Kernel, kTwiddleForms> merge;
};

/// The last level for one transform in each lane, on blocks of `radix` vectors. See leaves-inl.h.
template <class T>
struct LaneLeafKernels {
  std::size_t radix;
  void (*forward)(Split<T> x, std::size_t count);
  void (*convolve)(Split<T> x, std::size_t count, Split<const T> spectrum);
};

/// The last levels for one transform across all lanes, on blocks of lanes × lanes points. See leaves-inl.h.
template <class T>
struct SquareLeafKernels {
  void (*forward)(Split<T> x, std::size_t count, const Twiddles<T>& twiddles);
  void (*convolve)(Split<T> x, std::size_t count, const Twiddles<T>& twiddles, Split<const T> spectrum);
};

/// For each frequency, the number of the vector that holds it after a transform in lanes.
using Order = std::span<const std::uint32_t>;

/// Between the caller's interleaved numbers in order and split ones in lanes. See ordering-inl.h.
template <class T>
struct OrderingKernels {
  void (*deinterleave)(const T* in, std::size_t count, Split<T> x);
  void (*merge_lanes)(Split<const T> x, Order order, const Twiddles<T>& twiddles, Direction direction, T* out);
  void (*frames_to_lanes)(Frames<const T> in, std::size_t points, Split<T> x);
  void (*lanes_to_frames)(Split<const T> x, Order order, Frames<T> out);
  void (*untangle)(const T* in, std::size_t points, Split<const T> twiddles, Direction direction, T* out);
};

template <class T>
struct Kernels {
  std::size_t lanes;
  std::span<const PassKernels<T>> passes;
  std::span<const LaneLeafKernels<T>> lane_leaves;
  SquareLeafKernels<T> square_leaf;
  OrderingKernels<T> ordering;
  void (*multiply)(Split<T> x, std::size_t count, Split<const T> by);
  void (*multiply_accumulate)(Split<const T> x, std::size_t count, Split<const T> by, Split<T> sum);
};

/// The kernels of the SIMD level in force, or of the highest level below it that has at most `most_lanes` lanes.
template <class T>
const Kernels<T>& widest_kernels(std::size_t most_lanes = std::numeric_limits<std::size_t>::max());

}  // namespace sigmill::fft
