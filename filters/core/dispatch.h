// SIGMILL_DISPATCH(kernel) is a pointer to the copy of a Highway kernel that was compiled for the level in force.
// Use it in the HWY_ONCE part of a *_simd.cpp file; convert_simd.cpp shows the pattern.
#pragma once

#include <hwy/targets.h>

#include "filters/core/simd.h"

#if HWY_TARGETS & HWY_AVX3
#define SIGMILL_IF_AVX512(...) ::sigmill::simd_level() >= ::sigmill::SimdLevel::avx512 ? &N_AVX3::__VA_ARGS__:
#else
#define SIGMILL_IF_AVX512(...)
#endif

#if HWY_TARGETS & HWY_AVX2
#define SIGMILL_IF_AVX2(...) ::sigmill::simd_level() >= ::sigmill::SimdLevel::avx2 ? &N_AVX2::__VA_ARGS__:
#else
#define SIGMILL_IF_AVX2(...)
#endif

#if HWY_TARGETS & HWY_SSE4
#define SIGMILL_IF_128(...) ::sigmill::simd_level() >= ::sigmill::SimdLevel::sse4 ? &N_SSE4::__VA_ARGS__:
#elif HWY_TARGETS & HWY_NEON
#define SIGMILL_IF_128(...) ::sigmill::simd_level() >= ::sigmill::SimdLevel::neon ? &N_NEON::__VA_ARGS__:
#else
#define SIGMILL_IF_128(...)
#endif

#define SIGMILL_DISPATCH(...) \
  (SIGMILL_IF_AVX512(__VA_ARGS__) SIGMILL_IF_AVX2(__VA_ARGS__) SIGMILL_IF_128(__VA_ARGS__) & N_SCALAR::__VA_ARGS__)
