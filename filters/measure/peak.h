// A peak, and the two orders that peaks are put in. A signal is an image one pixel wide, so its peaks have x = 0.
#pragma once

#include <cstddef>
#include <cstdint>
#include <tuple>

namespace sigmill {

struct Peak {
  std::int64_t y = 0;
  std::int64_t x = 0;
  std::size_t channel = 0;
  double value = 0;

  bool operator==(const Peak&) const = default;
};

/// Reading order. The value counts because a ring's middle may fall on a peak inside the ring.
inline constexpr auto kEarlierPeak = [](const Peak& a, const Peak& b) {
  return std::tie(a.y, a.x, a.channel, a.value) < std::tie(b.y, b.x, b.channel, b.value);
};

/// Of equal peaks the earlier wins.
inline constexpr auto kHigherPeak = [](const Peak& a, const Peak& b) {
  return a.value != b.value ? a.value > b.value : kEarlierPeak(a, b);
};

/// Exact for the sides of any image.
inline long double squared_length(std::int64_t across, std::int64_t down = 0) {
  return static_cast<long double>(across) * across + static_cast<long double>(down) * down;
}

inline long double squared_distance(const Peak& a, const Peak& b) { return squared_length(a.x - b.x, a.y - b.y); }

}  // namespace sigmill
