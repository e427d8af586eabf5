#include "filters/core/simd.h"

#include <hwy/highway.h>
#include <sigmill/filters/core.h>

#include <array>
#include <atomic>
#include <cstdlib>
#include <string>

namespace sigmill {
namespace {

constexpr std::array<std::string_view, 5> kLevelNames = {"scalar", "neon", "sse4", "avx2", "avx512"};

SimdLevel level_from_environment() {
  const std::vector<SimdLevel> supported = supported_simd_levels();
  const char* cap = std::getenv("SIGMILL_SIMD");
  if (cap == nullptr || *cap == '\0') return supported.back();
  SimdLevel best = SimdLevel::scalar;
  for (std::size_t index = 0; index < kLevelNames.size(); ++index) {
    for (const SimdLevel level : supported) {
      if (static_cast<std::size_t>(level) == index) best = level;
    }
    if (kLevelNames[index] == cap) return best;
  }
  throw Error("SIGMILL_SIMD is '" + std::string(cap) + "'; set it to avx512, avx2, sse4 or scalar, or unset it");
}

std::atomic<SimdLevel>& level_in_force() {
  static std::atomic<SimdLevel> level = level_from_environment();
  return level;
}

}  // namespace

std::string_view name_of(SimdLevel level) { return kLevelNames[static_cast<std::size_t>(level)]; }

std::vector<SimdLevel> supported_simd_levels() {
  std::vector levels = {SimdLevel::scalar};
#if defined(__x86_64__)
  // The features that Highway's targets are compiled with. Every CPU with AVX2, FMA and BMI2 has F16C too.
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("sse4.2") || !__builtin_cpu_supports("pclmul") || !__builtin_cpu_supports("aes")) {
    return levels;
  }
  levels.push_back(SimdLevel::sse4);
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2")) {
    return levels;
  }
  levels.push_back(SimdLevel::avx2);
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq")) {
    levels.push_back(SimdLevel::avx512);
  }
#elif defined(__aarch64__)
  levels.push_back(SimdLevel::neon);
#endif
  return levels;
}

SimdLevel simd_level() { return level_in_force().load(std::memory_order_relaxed); }

std::string simd_library_version() {
  return "Highway " + std::to_string(HWY_MAJOR) + "." + std::to_string(HWY_MINOR) + "." + std::to_string(HWY_PATCH);
}

ScopedSimdLevel::ScopedSimdLevel(SimdLevel level) : previous_(level_in_force().exchange(level)) {}
// NOLINTNEXTLINE(bugprone-exception-escape): only the first call can throw, and the constructor has made it.
ScopedSimdLevel::~ScopedSimdLevel() { level_in_force() = previous_; }

}  // namespace sigmill
