// Reads an array's samples as the type that a kernel wants.
#pragma once

#include <algorithm>

#include "filters/core/convert.h"
#include "io/data/chunk.h"

namespace sigmill {

/// Fills `to` from row `first` on. T is the array's own type, or float or double to convert real samples.
template <class T>
void copy_samples(const Array& from, std::size_t first, std::span<T> to) {
  const std::size_t offset = first * from.row_samples();
  if constexpr (std::is_floating_point_v<T>) {
    if (from.type() != sample_type_of<T>()) {
      return visit_stored(from.type(),
                          [&]<class From>() { convert_samples(from.samples<From>().subspan(offset, to.size()), to); });
    }
  }
  std::copy_n(from.samples<T>().data() + offset, to.size(), to.data());  // g++ 12 makes a loop of ranges::copy here.
}

/// A copy of real samples as f32 or f64.
inline Array converted(const Array& from, SampleType type) {
  Array to(type, from.rows(), from.width(), from.channels());
  visit_float(type, [&]<class T>() { copy_samples(from, 0, to.samples<T>()); });
  return to;
}

}  // namespace sigmill
