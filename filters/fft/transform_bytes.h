// What a transform will take, for a caller that must keep to a budget.
#pragma once

#include <cstddef>

namespace sigmill::fft {

/// About the most memory that an Fft<T> or a RealFft<T> and one call to it take, beside `in` and `out`.
template <class T>
std::size_t transform_bytes(std::size_t width, std::size_t height, bool real);

}  // namespace sigmill::fft
