// Copies an array of any rank between two layouts.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <span>
#include <vector>

namespace sigmill {

/// Strides are in elements.
struct CopiedAxis {
  std::ptrdiff_t size;
  std::ptrdiff_t from;
  std::ptrdiff_t to;
};

/// The two innermost axes go in tiles, so that a transposition uses whole cache lines on both sides.
template <class T>
void copy_axes(const T* from, std::span<const CopiedAxis> axes, T* to) {
  const CopiedAxis outer = axes[0];
  if (axes.size() > 2) {
    for (std::ptrdiff_t i = 0; i < outer.size; ++i)
      copy_axes(from + i * outer.from, axes.subspan(1), to + i * outer.to);
    return;
  }
  const CopiedAxis inner = axes[1];
  const std::ptrdiff_t tile = std::abs(outer.from) < std::abs(inner.from) ? 8 : inner.size;
  for (std::ptrdiff_t first = 0; first < inner.size; first += tile) {
    const std::ptrdiff_t end = std::min(first + tile, inner.size);
    for (std::ptrdiff_t i = 0; i < outer.size; ++i) {
      for (std::ptrdiff_t j = first; j < end; ++j)
        to[i * outer.to + j * inner.to] = from[i * outer.from + j * inner.from];
    }
  }
}

/// The arrays must not overlap.
template <class T>
void strided_copy(const T* from, std::vector<CopiedAxis> axes, T* to) {
  std::erase_if(axes, [](const CopiedAxis& axis) { return axis.size == 1; });
  std::ranges::sort(axes, std::greater{}, [](const CopiedAxis& axis) { return std::abs(axis.to); });
  while (axes.size() < 2) axes.insert(axes.begin(), {1, PTRDIFF_MAX, 0});
  const auto nearest = std::ranges::min_element(axes, {}, [](const CopiedAxis& axis) { return std::abs(axis.from); });
  if (nearest < axes.end() - 1) std::rotate(nearest, nearest + 1, axes.end() - 1);
  copy_axes<T>(from, axes, to);
}

}  // namespace sigmill
