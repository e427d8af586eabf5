// Which instruction set the kernels run on: the best that the CPU has, capped by SIGMILL_SIMD.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

enum class SimdLevel { scalar, neon, sse4, avx2, avx512 };

std::string_view name_of(SimdLevel level);

/// The levels that this CPU can run, lowest first.
std::vector<SimdLevel> supported_simd_levels();

/// The level in force. Throws if SIGMILL_SIMD names none.
SimdLevel simd_level();

/// "Highway 1.0.3"
std::string simd_library_version();

/// For tests and benchmarks: puts a supported level in force while it lives. A plan keeps the level it was made at.
class ScopedSimdLevel {
 public:
  explicit ScopedSimdLevel(SimdLevel level);
  ~ScopedSimdLevel();
  ScopedSimdLevel(const ScopedSimdLevel&) = delete;
  ScopedSimdLevel& operator=(const ScopedSimdLevel&) = delete;

 private:
  SimdLevel previous_;
};

}  // namespace sigmill
