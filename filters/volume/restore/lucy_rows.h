// The arithmetic between the transforms of Richardson–Lucy. T is float or double.
#pragma once

#include <cstddef>

namespace sigmill::volume {

/// out = data / blurred; but 0 where `blurred` is not above `floor`, and 1 where `data` is not finite.
template <class T>
void divide_by_blurred(const T* data, const T* blurred, T floor, T* out, std::size_t count);

/// estimate × factor, or 0 if that is not above `floor`.
template <class T>
void correct_estimate(const T* factors, T floor, T* estimate, std::size_t count);

}  // namespace sigmill::volume
