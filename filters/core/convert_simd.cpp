#include <cmath>
#include <type_traits>

#include "filters/core/convert.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/core/convert_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// A loop that the compiler vectorises for each level by itself.
template <class From, class To>
void convert(const From* HWY_RESTRICT from, To* HWY_RESTRICT to, std::size_t count, To scale) {
  for (std::size_t i = 0; i < count; ++i) to[i] = static_cast<To>(from[i]) * scale;
}

template <class To>
To round_one(double scaled, To low, To high, Clipping& clipping) {
  const double level = std::nearbyint(scaled);
  if (level >= low && level <= high) return static_cast<To>(level);
  if (std::isnan(level)) {
    ++clipping.missing;
    return 0;
  }
  clipping += {.clipped = 1, .lowest = scaled, .highest = scaled};
  return level < low ? low : high;
}

/// Vectors whose values all fit go straight through; the others, and the tail, go value by value.
template <class From, class To>
Clipping round(const From* from, To* to, std::size_t count, From scale, To low, To high) {
  Clipping clipping;
  std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::ScalableTag<From> d;
  const hn::Rebind<std::int32_t, decltype(d)> d32;
  const hn::Rebind<To, decltype(d)> d_to;
  const auto floor = hn::Set(d, static_cast<From>(low - 1.0));
  const auto ceiling = hn::Set(d, static_cast<From>(high + 1.0));
  for (const std::size_t lanes = hn::Lanes(d); i + lanes <= count; i += lanes) {
    const auto levels = hn::Round(hn::Mul(hn::LoadU(d, from + i), hn::Set(d, scale)));
    if (HWY_UNLIKELY(!hn::AllTrue(d, hn::And(hn::Gt(levels, floor), hn::Lt(levels, ceiling))))) {
      for (std::size_t j = i; j < i + lanes; ++j) to[j] = round_one(from[j] * scale, low, high, clipping);
      continue;
    }
    hn::Vec<decltype(d32)> integers;
    if constexpr (std::is_same_v<From, float>) {
      integers = hn::ConvertTo(d32, levels);
    } else {
      integers = hn::DemoteTo(d32, levels);
    }
    if constexpr (sizeof(To) == 4) {
      hn::StoreU(integers, d32, to + i);
    } else {
      hn::StoreU(hn::DemoteTo(d_to, integers), d_to, to + i);
    }
  }
#endif
  for (; i < count; ++i) to[i] = round_one(from[i] * scale, low, high, clipping);
  return clipping;
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

template <class From, class To>
void convert_samples(std::span<const From> from, std::span<To> to, To scale) {
  SIGMILL_DISPATCH(convert<From, To>)(from.data(), to.data(), from.size(), scale);
}

template <class From, class To>
Clipping round_samples(std::span<const From> from, std::span<To> to, From scale, To low, To high) {
  return SIGMILL_DISPATCH(round<From, To>)(from.data(), to.data(), from.size(), scale, low, high);
}

#define SIGMILL_CONVERT_FROM(From)                                               \
  template void convert_samples(std::span<const From>, std::span<float>, float); \
  template void convert_samples(std::span<const From>, std::span<double>, double);
#define SIGMILL_INTEGER(Int)                                                                \
  SIGMILL_CONVERT_FROM(Int)                                                                 \
  template Clipping round_samples(std::span<const float>, std::span<Int>, float, Int, Int); \
  template Clipping round_samples(std::span<const double>, std::span<Int>, double, Int, Int);

SIGMILL_CONVERT_FROM(float)
SIGMILL_CONVERT_FROM(double)
SIGMILL_INTEGER(std::uint8_t)
SIGMILL_INTEGER(std::uint16_t)
SIGMILL_INTEGER(std::int16_t)
SIGMILL_INTEGER(std::int32_t)

}  // namespace sigmill
#endif
