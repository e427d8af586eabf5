// Rows of one bit a pixel, for --depth 1.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "filters/core/buffer.h"

namespace sigmill {

/// The highest bit of each 8-bit level, or its opposite. Each row starts at the highest bit of a new byte.
inline std::vector<std::byte> packed_bits(std::span<const std::byte> levels, std::size_t width, bool invert = false) {
  std::vector<std::byte> packed(levels.size() / width * divide_up(width, 8));
  std::byte* to = packed.data();
  for (; !levels.empty(); levels = levels.subspan(width)) {
    for (std::size_t x = 0; x < width; x += 8, ++to) {
      for (std::size_t bit = 0; bit < std::min<std::size_t>(8, width - x); ++bit) {
        *to |= ((invert ? ~levels[x + bit] : levels[x + bit]) & std::byte{0x80}) >> bit;
      }
    }
  }
  return packed;
}

}  // namespace sigmill
