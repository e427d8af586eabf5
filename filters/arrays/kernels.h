// The vector loops of this folder. Products are rounded before they are added, on every SIMD level, because results are
// truncated to integers: 99.999… and 100 differ by a whole level.
#pragma once

#include <algorithm>
#include <span>
#include <utility>

#include "filters/arrays/tiles.h"

namespace sigmill::nd {

/// Kernels may read and write so many bytes past the end of a row.
inline constexpr std::size_t kBlockBytes = 256;

template <class T>
void copy_elements(const void* from, std::size_t count, T* to) {
  std::copy_n(static_cast<const T*>(from), count, to);
}

/// The terms of a sum, in the order in which they are added.
struct Terms {
  Sizes offsets;
  std::vector<double> weights;
  /// If not 0, each term after the first is weight × (its sample + sign × the one that lies opposite the first's).
  double sign = 0;
};

struct ElementKernels {
  Loader<double> load;
  /// Integers are truncated toward 0, and wrap round. NaN becomes 0.
  void (*store)(const double* from, std::size_t count, void* to);
  /// These are null but for integers of 8 and 16 bits. Quotients are truncated, and must fit.
  Loader<std::int32_t> load_narrow;
  /// Adds one row to the sums and takes another away, either of which may be null.
  void (*slide_row)(const void* entering, const void* leaving, std::size_t count, std::int32_t* sums);
  void (*store_quotients)(const std::int32_t* sums, std::int32_t divisor, std::size_t count, void* to);
};

ElementKernels element_kernels(Element element);

/// out[i] = the sum of the terms from in + i on, over the divisor.
void sum_terms(const double* in, const Terms& terms, double divisor, std::size_t count, double* out);

/// out[i] = in[i] + in[i + step] + …, of `size` whole numbers. T is int32_t or double. It may overwrite `in`.
template <class T>
void running_sums(T* in, std::size_t size, std::size_t step, std::size_t count, T* out);

/// Two places of a sorting network. The lesser value goes to the first.
using Comparator = std::pair<std::uint16_t, std::uint16_t>;

/// For kBlockBytes of neighbouring windows: runs the network on their samples, in `places`, which has a block for each.
template <class T>
void run_network(const T* in, const Sizes& offsets, std::span<const Comparator> network, T* places);

/// The least or the greatest sample of each window.
template <class T>
void extreme_of(const T* in, const Sizes& offsets, bool highest, std::size_t count, T* out);

/// `count` is a multiple of kDotMultiple. T is float or double.
inline constexpr std::size_t kDotMultiple = 8;
template <class T>
using DotProduct = T (*)(const T* a, const T* b, std::size_t count);
template <class T>
DotProduct<T> dot_product();

}  // namespace sigmill::nd
