// Conversions between sample types. Values are rounded with ties to even, and then clipped.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>

namespace sigmill {

/// to[i] = from[i] × scale. From is uint8_t, uint16_t, int16_t, int32_t, float or double; To is float or double.
template <class From, class To>
void convert_samples(std::span<const From> from, std::span<To> to, To scale = 1);

/// Labels are seldom converted, so they have no kernel.
template <class To>
void convert_samples(std::span<const std::uint32_t> from, std::span<To> to) {
  std::ranges::transform(from, to.begin(), [](std::uint32_t value) { return static_cast<To>(value); });
}

/// What did not fit when values were rounded to integers.
struct Clipping {
  std::uint64_t clipped = 0;  ///< Values outside the range, which became its nearer end.
  std::uint64_t missing = 0;  ///< NaN, which became 0.
  double lowest = 0;          ///< The extremes of the clipped values, in levels.
  double highest = 0;

  Clipping& operator+=(const Clipping& other) {
    clipped += other.clipped;
    missing += other.missing;
    lowest = std::min(lowest, other.lowest);
    highest = std::max(highest, other.highest);
    return *this;
  }
};

/// to[i] = from[i] × scale, rounded and clipped to [low, high], a range that holds 0. From is float or double; To is
/// uint8_t, uint16_t, int16_t or int32_t.
template <class From, class To>
Clipping round_samples(std::span<const From> from, std::span<To> to, From scale = 1,
                       To low = std::numeric_limits<To>::min(), To high = std::numeric_limits<To>::max());

}  // namespace sigmill
