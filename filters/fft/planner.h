// Finds the cheapest way to cut a length into passes, by memoised dynamic programming over a cost model.
//
// The model counts a pass's arithmetic, its spills from registers and the cache level that its block fits. It knows
// the SIMD level and nothing else about the machine, and runs no trials: plans come at once and never vary.
#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <vector>

#include "filters/fft/packed_kernels.h"

namespace sigmill::fft {

inline constexpr std::size_t kMostPoints = std::size_t{1} << 31;
/// Less data than this is not worth handing to other threads.
inline constexpr std::size_t kParallelBytes = std::size_t{1} << 20;
inline constexpr double kImpossible = std::numeric_limits<double>::infinity();

/// What a Cascade's vectors hold, and how it starts.
enum class Layout {
  neighbours,  ///< Neighbouring points of one transform. The passes end in squares of lanes × lanes points.
  lanes,       ///< The same point of as many transforms. The last radix is the leaves'.
  columns,     ///< The same, with a first pass that reads the caller's data, and with any small prime allowed.
};

/// A way through one length on one table of kernels.
template <class T>
struct Factorization {
  const Kernels<T>* kernels = nullptr;
  Layout layout = Layout::lanes;
  std::size_t points = 0;
  std::vector<std::size_t> radices;  ///< From the first pass on.
  double cost = kImpossible;         ///< Roughly the nanoseconds for one way through all lanes.
};

/// For a convolution with one transform across the lanes. Throws Error for a length with a prime factor above 7.
template <class T>
Factorization<T> plan_convolver(std::size_t points);

/// The same for one in each lane of the widest vectors.
template <class T>
Factorization<T> plan_lane_convolver(std::size_t points);

/// For the columns of a matrix. Its cost is kImpossible if the height has a prime factor that no pass takes.
template <class T>
Factorization<T> plan_columns(std::size_t height, std::size_t width);

/// The radices of RowPasses, from the first pass on. There are none if the height has a prime factor above 7.
template <class T>
std::vector<std::size_t> plan_row_passes(const PackedKernels<T>& kernels, std::size_t height, std::size_t row_bytes);

/// How one ordered transform is done.
template <class T>
struct Recipe {
  enum class Method { packed, one_column, four_step, bluestein };

  Method method = Method::packed;
  Factorization<T> first;   ///< Down the columns, or Bluestein's convolution; when packed, only its radices.
  Factorization<T> second;  ///< The four-step method's second transform.
  double cost = kImpossible;
  const PackedKernels<T>* packed = nullptr;
};

template <class T>
Recipe<T> plan_transform(std::size_t points);

/// Among the sizes from `least` to `most` with no prime factor above 7, the one with the lowest `cost`. `most` is
/// raised to a power of two if there would be none.
std::size_t cheapest_size(std::size_t least, std::size_t most, const std::function<double(std::size_t)>& cost);

/// Roughly the nanoseconds of a convolution, or kImpossible.
template <class T>
double convolution_cost(std::size_t points);

}  // namespace sigmill::fft
