// Sums along a row are made of unaligned loads and no shuffles, so one loop serves any number of channels.
#include <algorithm>
#include <bit>
#include <limits>
#include <type_traits>

#include "filters/convolution/box_ops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/convolution/box_ops_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE::box {
namespace hn = hwy::HWY_NAMESPACE;

/// Sums blocks of kVectors from `i` on while they fit, and moves `i` past them. False if an average is not finite.
template <bool kAverage, std::size_t kVectors, class D, class T>
HWY_INLINE bool sum_blocks(D d, std::span<const T* const> terms, T divisor, T* out, std::size_t& i, std::size_t count) {
  const std::size_t lanes = hn::Lanes(d);
  auto poison = hn::Zero(d);  // Infinity less itself is NaN, and has bits set.
  for (; i + kVectors * lanes <= count; i += kVectors * lanes) {
    hn::Vec<D> sums[kVectors];
    SIGMILL_UNROLL
    for (std::size_t v = 0; v < kVectors; ++v) sums[v] = hn::LoadU(d, terms[0] + i + v * lanes);
    for (const T* term : terms.subspan(1)) {
      SIGMILL_UNROLL
      for (std::size_t v = 0; v < kVectors; ++v) sums[v] = hn::Add(sums[v], hn::LoadU(d, term + i + v * lanes));
    }
    SIGMILL_UNROLL
    for (std::size_t v = 0; v < kVectors; ++v) {
      if constexpr (kAverage) {
        poison = hn::Or(poison, hn::Sub(sums[v], sums[v]));
        sums[v] = hn::Div(sums[v], hn::Set(d, divisor));
      }
      hn::StoreU(sums[v], d, out + i + v * lanes);
    }
  }
  return hn::AllTrue(d, hn::Eq(poison, hn::Zero(d)));
}

template <bool kAverage, class T>
bool sum_terms(std::span<const T* const> terms, T divisor, T* out, std::size_t count) {
  const hn::ScalableTag<T> d;
  std::size_t i = 0;
  const bool blocks = sum_blocks<kAverage, 8>(d, terms, divisor, out, i, count);
  const bool vectors = sum_blocks<kAverage, 1>(d, terms, divisor, out, i, count);
  return sum_blocks<kAverage, 1>(hn::CappedTag<T, 1>(), terms, divisor, out, i, count) && blocks && vectors;
}

template <class T>
void sum(std::span<const T* const> terms, T* out, std::size_t count) {
  sum_terms<false>(terms, T{1}, out, count);
}

// The compiler vectorises the next two loops for each level by itself.

template <class T>
void extend(const T* row, const T* suffix, T* HWY_RESTRICT prefix, T* HWY_RESTRICT out, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    prefix[i] += row[i];
    out[i] = suffix[i] + prefix[i];
  }
}

template <class In, class Sum>
void slide(const In* entering, const In* leaving, Sum* HWY_RESTRICT sums, std::size_t count) {
  if (leaving == nullptr) {
    for (std::size_t i = 0; i < count; ++i) sums[i] = static_cast<Sum>(sums[i] + entering[i]);
  } else {
    for (std::size_t i = 0; i < count; ++i)
      sums[i] = static_cast<Sum>(sums[i] + static_cast<Sum>(entering[i] - leaving[i]));
  }
}

/// The product with a reciprocal that was rounded up errs by less than 1 / area (Granlund and Montgomery 1994).
template <std::size_t kWidth, class D>
HWY_INLINE void average_words(D d, const std::uint16_t* sums, std::size_t step, std::size_t area, std::uint8_t* out,
                              std::size_t count) {
  const int shift = static_cast<int>(std::bit_width(area)) - 1;
  const auto reciprocal = hn::Set(d, static_cast<std::uint16_t>((std::size_t{0x10000} << shift) / area + 1));
  const hn::Rebind<std::uint8_t, D> bytes;
  for (std::size_t next = 0; next < count; next += hn::Lanes(d)) {
    const std::size_t i = std::min(next, count - hn::Lanes(d));
    auto total = hn::Set(d, static_cast<std::uint16_t>(area / 2));
    SIGMILL_UNROLL
    for (std::size_t x = 0; x < kWidth; ++x) total = hn::Add(total, hn::LoadU(d, sums + i + x * step));
    const auto mean = hn::ShiftRightSame(hn::MulHigh(total, reciprocal), shift);
    hn::StoreU(hn::DemoteTo(bytes, hn::BitCast(hn::RebindToSigned<D>(), mean)), bytes, out + i);
  }
}

template <std::size_t kWidth>
void average_bytes(const std::uint16_t* sums, std::size_t step, std::size_t area, std::uint8_t* out,
                   std::size_t count) {
  const hn::ScalableTag<std::uint16_t> d;
  if (count >= hn::Lanes(d)) return average_words<kWidth>(d, sums, step, area, out, count);
  average_words<kWidth>(hn::CappedTag<std::uint16_t, 1>(), sums, step, area, out, count);
}

/// With n lanes, a total is the one n pixels before it plus those n pixels, which are first added up in runs of four.
void integrate(const std::uint32_t* in, std::size_t pixels, std::size_t channels, std::uint32_t* scratch,
               std::uint32_t* out) {
  const hn::CappedTag<std::uint32_t, kIntegralGroup> d;
  constexpr std::size_t kLanes = hn::MaxLanes(d);
  constexpr std::size_t kRun = std::min<std::size_t>(4, kLanes);
  const std::size_t count = pixels * channels;
  const std::size_t hop = kLanes * channels;
  in -= hop;
  for (std::size_t i = 0; i < count + hop; i += kLanes) {
    auto run = hn::LoadU(d, in + i);
    SIGMILL_UNROLL
    for (std::size_t x = 1; x < kRun; ++x) run = hn::Add(run, hn::LoadU(d, in + i + x * channels));
    hn::StoreU(run, d, scratch + i);
  }
  for (std::size_t first = 0; first < hop; first += kLanes) {
    auto total = hn::Zero(d);
    for (std::size_t i = first; i < count; i += hop) {
      auto step = hn::LoadU(d, scratch + i);
      SIGMILL_UNROLL
      for (std::size_t x = kRun; x < kLanes; x += kRun) step = hn::Add(step, hn::LoadU(d, scratch + i + x * channels));
      total = hn::Add(total, step);
      hn::StoreU(total, d, out + i);
    }
  }
}

/// Calls `mean_of` with each sum, in a loop that the compiler vectorises.
template <class Out, class MeanOf>
HWY_INLINE void each_mean(const std::uint32_t* high, const std::uint32_t* low, Out* HWY_RESTRICT out, std::size_t count,
                          MeanOf mean_of) {
  for (std::size_t i = 0; i < count; ++i)
    out[i] = static_cast<Out>(mean_of(static_cast<std::int32_t>(high[i] - low[i])));
}

/// More than the relative error of a quotient made by a reciprocal, and far less than one level in 2^16.
constexpr float kReciprocalSlack = 0x1p-21F;

/// Adding 2^23 rounds to an integer, and leaves that in the low bits.
HWY_INLINE std::int32_t nearest_level(float value) {
  return std::bit_cast<std::int32_t>(value + 0x1p23F) - std::bit_cast<std::int32_t>(0x1p23F);
}

/// The level that a slightly low reciprocal gives is right or one too low, and the exact remainder tells which.
template <class T>
void divide_to_levels(const std::uint32_t* high, const std::uint32_t* low, std::int32_t area, T* out,
                      std::size_t count) {
  // An odd area keeps every mean 1 / (2 area) away from a tie, which up to here is more than the error.
  constexpr std::int32_t kSafeArea = 1 << (22 - std::numeric_limits<T>::digits);
  const float reciprocal = 1 / static_cast<float>(area);
  if (area % 2 == 1 && area < kSafeArea) {
    return each_mean(high, low, out, count,
                     [=](std::int32_t sum) { return nearest_level(static_cast<float>(sum) * reciprocal); });
  }
  const float less = reciprocal * (1 - kReciprocalSlack);
  const std::int32_t half = area / 2;
  const auto round_with = [&](auto tie_mask) {
    each_mean(high, low, out, count, [=](std::int32_t sum) {
      const std::int32_t level = nearest_level(static_cast<float>(sum) * less);
      return level + static_cast<int>(sum - level * area + (level & tie_mask) > half);
    });
  };
  area % 2 == 0 ? round_with(std::integral_constant<int, 1>()) : round_with(std::integral_constant<int, 0>());
}

/// A sum that a float cannot hold becomes a whole quotient, and the fraction that its exact remainder makes. A mean
/// that only rounding has put half way between two levels takes a step back towards the true one.
template <class In>
void divide_to_floats(const std::uint32_t* high, const std::uint32_t* low, std::int32_t area, float* out,
                      std::size_t count) {
  constexpr std::int32_t kShortArea = 1 << (std::numeric_limits<float>::digits - std::numeric_limits<In>::digits);
  const auto divisor = static_cast<float>(area);
  if (area < kShortArea) {
    return each_mean(high, low, out, count, [=](std::int32_t sum) { return static_cast<float>(sum) / divisor; });
  }
  const float reciprocal = 1 / divisor;
  const float more = reciprocal * (1 + kReciprocalSlack);
  const auto divide_with = [&](auto fraction_of) {
    each_mean(high, low, out, count, [=](std::int32_t sum) {
      const auto quotient = static_cast<std::int32_t>(static_cast<float>(sum) * more);
      const std::int32_t remainder = sum - quotient * area;
      const auto whole = static_cast<float>(quotient);
      const auto mean = std::bit_cast<std::int32_t>(whole + fraction_of(static_cast<float>(remainder)));
      const std::int32_t step = std::min(std::max(2 * remainder - area, -1), 1);
      return std::bit_cast<float>(mean + (step & -static_cast<int>(mean == std::bit_cast<std::int32_t>(whole + 0.5F))));
    });
  };
  // Only an even area has true ties, and those need the division.
  if (area % 2 == 0) return divide_with([=](float remainder) { return remainder / divisor; });
  divide_with([=](float remainder) { return remainder * reciprocal; });
}

template <class In, class Out>
void divide(const std::uint32_t* high, const std::uint32_t* low, std::int32_t area, Out* out, std::size_t count) {
  if constexpr (std::is_same_v<Out, float>) {
    divide_to_floats<In>(high, low, area, out, count);
  } else {
    divide_to_levels(high, low, area, out, count);
  }
}

template <class T>
const BoxOps<T>& table() {
  static constexpr BoxOps<T> kOps{sum<T>, sum_terms<true, T>, extend<T>};
  return kOps;
}

template <class In, class Out>
const IntegerBoxOps<In, Out>& integer_table() {
  static constexpr IntegerBoxOps<In, Out> kOps{slide<In, std::uint32_t>, sum<std::uint32_t>, integrate,
                                               divide<In, Out>};
  return kOps;
}

constexpr SmallMeanOps kSmallMeanOps{
    slide<std::uint8_t, std::uint16_t>,
    {average_bytes<1>, average_bytes<3>, average_bytes<5>, average_bytes<7>, average_bytes<9>, average_bytes<11>}};

}  // namespace sigmill::HWY_NAMESPACE::box
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

template <class T>
const BoxOps<T>& box_ops() {
  return SIGMILL_DISPATCH(box::table<T>)();
}
template const BoxOps<float>& box_ops();
template const BoxOps<double>& box_ops();

template <class In, class Out>
const IntegerBoxOps<In, Out>& integer_box_ops() {
  return SIGMILL_DISPATCH(box::integer_table<In, Out>)();
}
template const IntegerBoxOps<std::uint8_t, std::uint8_t>& integer_box_ops();
template const IntegerBoxOps<std::uint8_t, float>& integer_box_ops();
template const IntegerBoxOps<std::uint16_t, std::uint16_t>& integer_box_ops();
template const IntegerBoxOps<std::uint16_t, float>& integer_box_ops();

const SmallMeanOps& small_mean_ops() { return *SIGMILL_DISPATCH(box::kSmallMeanOps); }

}  // namespace sigmill
#endif
