// NumPy's element types, as samples and back. Files and arrays in memory share these, and so give the same values.
#pragma once

#include <span>

#include "filters/core/convert.h"
#include "io/data/stream.h"
#include "io/npy/preamble.h"

namespace sigmill {

void swap_element_bytes(const NpyPreamble& preamble, std::span<std::byte> elements);

/// Whether the elements have the layout's type in memory, byte order aside.
bool needs_no_widening(const NpyPreamble& preamble, const Layout& layout);

/// For those that have not. Returns whether a value was large enough to be rounded on the way.
bool widen_elements(Depth depth, std::span<const std::byte> elements, Array& to);
inline constexpr const char* kRoundedIntegers = "integers beyond 2^53 are rounded to the nearest float64";

/// What a result is stored as unless the user says otherwise.
Depth usual_npy_depth(const Layout& layout);

/// The kind and size of a result's elements.
NpyPreamble npy_element(const Layout& layout, Depth depth);

/// The level that a value of 1 becomes.
double npy_scale(const Layout& layout, Depth depth);

/// Whether samples of this type, or their two parts, have that depth as they are.
bool is_stored_as(SampleType type, Depth depth);

/// Stores the samples times `scale`, rounded and clipped where the depth is that of an integer.
Clipping narrow_elements(const Array& from, Depth depth, double scale, std::span<std::byte> elements);

void report_clipping(const Clipping& clipping, Depth depth, const WriteOptions& options);

}  // namespace sigmill
