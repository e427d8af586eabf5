// A caller's array as the engine sees it: pages of rows × width × channels, at any strides.
#pragma once

#include <sigmill/pipeline.h>

#include <array>

#include "io/npy/preamble.h"

namespace sigmill {

/// Bytes from one row, column and channel to the next.
using PlaneStrides = std::array<std::ptrdiff_t, 3>;
using PlaneSizes = std::array<std::size_t, 3>;

PlaneStrides packed_strides(PlaneSizes sizes, std::size_t element_bytes);
bool is_packed(PlaneSizes sizes, PlaneStrides strides, std::size_t element_bytes);

void copy_plane(const std::byte* from, PlaneStrides from_strides, std::byte* to, PlaneStrides to_strides,
                PlaneSizes sizes, std::size_t element_bytes);

/// In bytes, where the first `axes` axes of an array count its pages.
std::ptrdiff_t offset_of_page(std::span<const std::size_t> shape, std::span<const std::ptrdiff_t> strides,
                              std::size_t axes, std::size_t page);

/// The kind and size of such elements, and back.
NpyPreamble element_of(DType type);
DType dtype_of(const NpyPreamble& element);

/// Whether kernels may read or write these elements where they lie.
bool is_aligned(const void* data, const NpyPreamble& element);

/// Its own, or else those of C order. Throws UsageError for a view that makes no sense.
template <class Void>
std::vector<std::ptrdiff_t> strides_of(const BasicArrayView<Void>& array);

/// Whether the stretches of memory that they span meet.
bool may_overlap(const ArrayView& in, const MutableArrayView& out);

}  // namespace sigmill
