// Seeded data for tests and benchmarks.
#pragma once

#include <cstdint>
#include <limits>
#include <random>
#include <type_traits>
#include <vector>

namespace sigmill::test {

/// Uniform over the whole range of an integer type, and over ±1 for floats.
template <class T>
std::vector<T> random_values(std::size_t count, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  std::vector<T> values(count);
  for (T& value : values) {
    if constexpr (std::is_integral_v<T>) {
      value = static_cast<T>(engine());
    } else {
      value = static_cast<T>(static_cast<double>(engine() >> 11) * 0x1p-52 - 1);
    }
  }
  return values;
}

/// An integer from `low` to `high`, both included.
inline std::int64_t random_between(std::mt19937_64& engine, std::int64_t low, std::int64_t high) {
  return low + static_cast<std::int64_t>(engine() % static_cast<std::uint64_t>(high - low + 1));
}

}  // namespace sigmill::test
