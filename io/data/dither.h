// Triangular dither of ±1 level, which makes the rounding error independent of the signal. It is keyed by position, so
// the bytes do not depend on chunks or threads.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

namespace sigmill {

/// Adds it to values in levels, of which the first is sample `position` of its item. Values that lie on a level, as
/// silence does, are left alone, and none is pushed out of the range from `low` to `high`.
inline void add_dither(std::span<double> levels, std::uint64_t position, double low, double high) {
  for (double& level : levels) {
    // The mixing function of SplitMix64 (Steele, Lea and Flood 2014).
    std::uint64_t bits = ++position * 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    bits ^= bits >> 31;
    const double noise = (static_cast<double>(bits >> 32) - static_cast<double>(bits & 0xffffffff)) * 0x1p-32;
    if (level > low && level < high && level != std::rint(level)) level = std::clamp(level + noise, low, high);
  }
}

}  // namespace sigmill
