// Sums along a row are made of unaligned loads and no shuffles, so one loop serves any number of channels.
#include <algorithm>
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

template <class In>
void slide(const In* entering, const In* leaving, std::uint32_t* HWY_RESTRICT sums, std::size_t count) {
  if (leaving == nullptr) {
    for (std::size_t i = 0; i < count; ++i) sums[i] += entering[i];
  } else {
    for (std::size_t i = 0; i < count; ++i) sums[i] += static_cast<std::uint32_t>(entering[i] - leaving[i]);
  }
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

/// For sums that a float cannot hold: a whole quotient, and the fraction that its exact remainder makes. A mean that
/// only rounding has put half way between two levels takes a step back towards the true one.
template <class D, class Integers>
HWY_INLINE hn::Vec<D> long_quotient(D d, Integers sums, std::int32_t area) {
  const hn::RebindToSigned<D> di;
  const auto divisor = static_cast<float>(area);
  const auto quotient = hn::NearestInt(hn::Mul(hn::ConvertTo(d, sums), hn::Set(d, 1 / divisor)));
  const auto remainder = hn::Sub(sums, hn::Mul(quotient, hn::Set(di, area)));
  const auto fraction = hn::Div(hn::ConvertTo(d, remainder), hn::Set(d, divisor));
  const auto whole = hn::ConvertTo(d, quotient);
  const auto mean = hn::Add(whole, fraction);
  const auto kept = hn::Sub(mean, whole);
  const auto step = hn::Sub(hn::BitCast(di, hn::VecFromMask(d, hn::Lt(fraction, kept))),
                            hn::BitCast(di, hn::VecFromMask(d, hn::Gt(fraction, kept))));
  const auto on_tie = hn::BitCast(di, hn::VecFromMask(d, hn::Eq(hn::Abs(kept), hn::Set(d, 0.5F))));
  return hn::BitCast(d, hn::Add(hn::BitCast(di, mean), hn::And(step, on_tie)));
}

/// `count` is at least one vector. The last vector overlaps the one before it.
template <bool kLong, class D, class Out>
void divide_vectors(D d, const std::uint32_t* high, const std::uint32_t* low, std::int32_t area, Out* out,
                    std::size_t count) {
  const hn::RebindToUnsigned<D> du;
  const hn::RebindToSigned<D> di;
  const hn::Rebind<Out, D> d_out;
  for (std::size_t next = 0; next < count; next += hn::Lanes(d)) {
    const std::size_t i = std::min(next, count - hn::Lanes(d));
    const auto sums = hn::BitCast(di, hn::Sub(hn::LoadU(du, high + i), hn::LoadU(du, low + i)));
    const auto mean =
        kLong ? long_quotient(d, sums, area) : hn::Div(hn::ConvertTo(d, sums), hn::Set(d, static_cast<float>(area)));
    if constexpr (std::is_same_v<Out, float>) {
      hn::StoreU(mean, d, out + i);
    } else {
      // Adding 2^23 rounds to even, and leaves the integer in the low bits.
      const auto shift = hn::Set(d, 0x1p23F);
      hn::StoreU(hn::DemoteTo(d_out, hn::BitCast(di, hn::Xor(hn::Add(mean, shift), shift))), d_out, out + i);
    }
  }
}

template <class In, class Out>
void divide(const std::uint32_t* high, const std::uint32_t* low, std::int32_t area, Out* out, std::size_t count) {
  constexpr std::int32_t kShortArea = 1 << (std::numeric_limits<float>::digits - std::numeric_limits<In>::digits);
  const hn::ScalableTag<float> d;
  if (count < hn::Lanes(d)) return divide_vectors<true>(hn::CappedTag<float, 1>(), high, low, area, out, count);
  if (area < kShortArea) return divide_vectors<false>(d, high, low, area, out, count);
  divide_vectors<true>(d, high, low, area, out, count);
}

template <class T>
const BoxOps<T>& table() {
  static constexpr BoxOps<T> kOps{sum<T>, sum_terms<true, T>, extend<T>};
  return kOps;
}

template <class In, class Out>
const IntegerBoxOps<In, Out>& integer_table() {
  static constexpr IntegerBoxOps<In, Out> kOps{slide<In>, sum<std::uint32_t>, integrate, divide<In, Out>};
  return kOps;
}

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

}  // namespace sigmill
#endif
