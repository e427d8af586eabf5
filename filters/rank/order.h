// The one order in which samples are ranked, so that every method and SIMD level returns the same bytes:
//
//     −∞ < … < −0 < +0 < … < +∞ < NaN
//
// Each sample maps to a signed integer key of its own that compares in this order. NaNs of either sign come last.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace sigmill::rank {

/// 8- and 16-bit samples are widened, since few CPUs can pack the chosen lanes of a vector that narrow. A key's key is
/// itself.
template <class T>
using Key = std::conditional_t<sizeof(T) == 8, std::int64_t, std::int32_t>;

template <class T>
inline constexpr Key<T> kHighestKey = std::numeric_limits<Key<T>>::max();

/// How many NaNs a float type has of each sign.
template <class T>
inline constexpr Key<T> kNansPerSign = (Key<T>{1} << (std::numeric_limits<T>::digits - 1)) - 1;

/// Floats are a sign and a magnitude, so the negative ones run backwards. This turns them round, and back again.
template <class K>
constexpr K mirror_negatives(K bits) {
  return bits ^ ((bits >> std::numeric_limits<K>::digits) & kHighestKey<K>);
}

template <class T>
constexpr Key<T> to_key(T value) {
  if constexpr (std::is_floating_point_v<T>) {
    // The subtraction wraps the negative NaNs from the bottom round to the top.
    const std::make_unsigned_t<Key<T>> ordered = mirror_negatives(std::bit_cast<Key<T>>(value));
    return static_cast<Key<T>>(ordered - kNansPerSign<T>);
  } else {
    return value;
  }
}

template <class T>
constexpr T from_key(Key<T> key) {
  if constexpr (std::is_floating_point_v<T>) {
    const std::make_unsigned_t<Key<T>> wrapping = key;
    return std::bit_cast<T>(mirror_negatives(static_cast<Key<T>>(wrapping + kNansPerSign<T>)));
  } else {
    return static_cast<T>(key);
  }
}

/// The highest key that stands for a number.
template <class T>
inline constexpr Key<T> kLastNumber =
    to_key(std::is_floating_point_v<T> ? std::numeric_limits<T>::infinity() : std::numeric_limits<T>::max());

}  // namespace sigmill::rank

/// Calls `MACRO(T)` for each type that can be ranked, to instantiate templates.
#define SIGMILL_RANKED_TYPES(MACRO) MACRO(std::uint8_t) MACRO(std::uint16_t) MACRO(float) MACRO(double)
