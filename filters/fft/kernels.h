// The vector loops that plans are made of, as one table of plain functions for each SIMD level. A plan picks its table
// once, so the code that plans and the code that walks the recursion know nothing of Highway.
//
// Every kernel computes forward transforms. An inverse is a forward transform between two conjugations (Twist), or
// between two exchanges of the real and imaginary parts (Split::swapped).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "filters/fft/split.h"
#include "filters/fft/twiddles.h"

namespace sigmill::fft {

/// Primes above 7 have no butterfly of their own, and up to this one they take a pass that costs radix² products.
/// Bluestein's algorithm, which serves the rest, would round more than twice as much as such short sums do.
inline constexpr std::size_t kLargestPrimeRadix = 61;

/// What an ordered transform does on its way in and out.
template <class T>
struct Twist {
  T sign = 1;  ///< The factor for imaginary parts, which is −1 for an inverse.
  T scale = 1;

  bool changes() const { return sign != 1 || scale != 1; }
};

/// Offsets in values of T, or row numbers.
using Places = std::span<const std::uint32_t>;

/// One level of the recursion, on each block of `length` values among the first `count`. See passes-inl.h.
template <class T>
struct PassKernels {
  using Kernel = void (*)(Split<T> x, std::size_t count, std::size_t length, const Twiddles<T>& twiddles);

  std::size_t radix;
  std::array<Kernel, kTwiddleForms> divide;
  std::array<Kernel, kTwiddleForms> merge;
};

/// The first and last levels for one transform in each lane. See leaves-inl.h and columns-inl.h.
template <class T>
struct LaneKernels {
  std::size_t radix;
  void (*leaves)(Split<T> x, std::size_t count);
  void (*convolve_leaves)(Split<T> x, std::size_t count, Split<const T> spectrum);
  void (*load_and_divide)(const T* in, std::size_t stride, std::size_t steps, std::size_t count, const T* twiddles,
                          T sign, T* x);
  void (*store_leaves)(const T* x, Places first_rows, std::size_t stride, std::size_t leaves, Twist<T> twist, T* out);
};

/// The last levels for one transform across all lanes, on blocks of lanes × lanes points. See leaves-inl.h.
template <class T>
struct SquareLeafKernels {
  void (*forward)(Split<T> x, std::size_t count, const Twiddles<T>& twiddles);
  void (*convolve)(Split<T> x, std::size_t count, const Twiddles<T>& twiddles, Split<const T> spectrum);
};

template <class T>
struct Kernels {
  std::size_t lanes;
  std::size_t registers;
  std::span<const PassKernels<T>> passes;
  typename PassKernels<T>::Kernel divide_by_prime;
  std::span<const LaneKernels<T>> lane_kernels;
  SquareLeafKernels<T> square_leaf;

  // See columns-inl.h.
  void (*transpose_lanes)(const T* x, Places order, const T* twiddles, const T* strip_twiddles, T* out);

  // See pointwise-inl.h.
  void (*split_product)(const T* in, std::size_t count, T sign, Split<const T> by, Split<T> x);
  void (*join_product)(Split<const T> x, std::size_t count, Split<const T> by, Twist<T> twist, T* out);
  void (*multiply_accumulate)(Split<const T> x, std::size_t count, Split<const T> by, Split<T> sum);
};

/// The tables that the SIMD level in force allows, the widest first. The last has one lane.
template <class T>
std::vector<const Kernels<T>*> allowed_kernels();

}  // namespace sigmill::fft
