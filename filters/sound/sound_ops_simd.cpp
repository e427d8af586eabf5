// Mostly plain loops, which the compiler vectorises for each level by itself.
#include "filters/sound/sound_ops.h"

#include <algorithm>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/sound/sound_ops_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
T part_by_parity(const T* samples, std::size_t count, T* HWY_RESTRICT even, T* HWY_RESTRICT odd) {
  const hn::ScalableTag<T> d;
  const auto infinity = hn::Set(d, std::numeric_limits<T>::infinity());
  auto peaks = hn::Zero(d);
  std::size_t at = 0;
  for (; at + 2 * hn::Lanes(d) <= count; at += 2 * hn::Lanes(d)) {
    hn::Vec<decltype(d)> first, second;
    hn::LoadInterleaved2(d, samples + at, first, second);
    first = hn::IfThenElseZero(hn::Lt(hn::Abs(first), infinity), first);
    second = hn::IfThenElseZero(hn::Lt(hn::Abs(second), infinity), second);
    peaks = hn::Max(peaks, hn::Max(hn::Abs(first), hn::Abs(second)));
    hn::StoreU(first, d, even + at / 2);
    hn::StoreU(second, d, odd + at / 2);
  }
  T peak = hn::GetLane(hn::MaxOfLanes(d, peaks));
  for (; at < count; ++at) {
    const T value = std::isfinite(samples[at]) ? samples[at] : 0;
    (at % 2 == 0 ? even : odd)[at / 2] = value;
    peak = std::max(peak, std::abs(value));
  }
  return peak;
}

template <class T>
void weave_magnitudes(const T* HWY_RESTRICT samples, std::size_t count, const T* HWY_RESTRICT even,
                      const T* HWY_RESTRICT odd, T scale, T* HWY_RESTRICT out) {
  const T back = 1 / scale;
  const auto magnitude = [=](T re, T im) {
    return std::sqrt((re * scale) * (re * scale) + (im * scale) * (im * scale)) * back;
  };
  for (std::size_t i = 0; i < count / 2; ++i) {
    out[2 * i] = magnitude(samples[2 * i], even[i]);
    out[2 * i + 1] = magnitude(samples[2 * i + 1], odd[i]);
  }
  if (count % 2 == 1) out[count - 1] = magnitude(samples[count - 1], even[count / 2]);
}

template <class T>
void order_bins(T* HWY_RESTRICT low, T* HWY_RESTRICT high, std::size_t count) {
  const hn::ScalableTag<T> d;
  std::size_t at = 0;
  for (; at + hn::Lanes(d) <= count; at += hn::Lanes(d)) {
    const auto a = hn::LoadU(d, low + at);
    const auto b = hn::LoadU(d, high + at);
    hn::StoreU(hn::Min(a, b), d, low + at);
    hn::StoreU(hn::Max(a, b), d, high + at);
  }
  for (; at < count; ++at) {
    if (high[at] < low[at]) std::swap(low[at], high[at]);
  }
}

template <class T>
void blur_neighbours(const T* HWY_RESTRICT values, std::size_t count, T* HWY_RESTRICT out) {
  out[0] = (values[0] + values[1]) / 2;
  for (std::size_t i = 1; i + 1 < count; ++i) out[i] = (values[i - 1] + values[i + 1]) / 4 + values[i] / 2;
  out[count - 1] = (values[count - 2] + values[count - 1]) / 2;
}

template <class D, class T>
HWY_INLINE void gate_vector(D d, const GateLevels<T>& levels, std::size_t at, T* parts) {
  auto power = hn::Set(d, std::numeric_limits<T>::min());
  for (const T* frame : levels.powers) power = hn::Add(power, hn::LoadU(d, frame + at));
  const auto first = hn::LoadU(d, levels.thresholds[0] + at);
  const auto threshold =
      hn::MulAdd(hn::Sub(hn::LoadU(d, levels.thresholds[1] + at), first), hn::Set(d, levels.share), first);
  const auto gain = hn::Max(hn::Sub(hn::Set(d, T{1}), hn::Div(threshold, power)), hn::Set(d, levels.floor));
  hn::Vec<D> re, im;
  hn::LoadInterleaved2(d, parts + 2 * at, re, im);
  hn::StoreInterleaved2(hn::Mul(re, gain), hn::Mul(im, gain), d, parts + 2 * at);
}

template <class T>
void gate_frame(GateLevels<T> levels, std::size_t count, T* parts) {
  const hn::ScalableTag<T> d;
  std::size_t at = 0;
  for (; at + hn::Lanes(d) <= count; at += hn::Lanes(d)) gate_vector(d, levels, at, parts);
  for (; at < count; ++at) {
    T power = std::numeric_limits<T>::min();
    for (const T* frame : levels.powers) power += frame[at];
    const T threshold = std::lerp(levels.thresholds[0][at], levels.thresholds[1][at], levels.share);
    const T gain = std::max(1 - threshold / power, levels.floor);
    parts[2 * at] *= gain;
    parts[2 * at + 1] *= gain;
  }
}

template <class T>
void overlap_frame(const T* HWY_RESTRICT frame, std::size_t count, const T* HWY_RESTRICT weights,
                   T* HWY_RESTRICT sums) {
  for (std::size_t i = 0; i < count; ++i) sums[i] += frame[i] * weights[i];
}

void sum_conjugate_products(const float* a, const float* b, std::size_t count, float* HWY_RESTRICT sum) {
  const hn::ScalableTag<float> d;
  for (std::size_t at = 0; at < kProductTile; at += hn::Lanes(d)) {
    auto re_re = hn::Zero(d), im_im = re_re, im_re = re_re, re_im = re_re;
    for (std::size_t i = at; i < count * 2 * kProductTile; i += 2 * kProductTile) {
      const auto a_re = hn::LoadU(d, a + i), a_im = hn::LoadU(d, a + i + kProductTile);
      const auto b_re = hn::LoadU(d, b + i), b_im = hn::LoadU(d, b + i + kProductTile);
      re_re = hn::MulAdd(a_re, b_re, re_re);
      im_im = hn::MulAdd(a_im, b_im, im_im);
      im_re = hn::MulAdd(a_im, b_re, im_re);
      re_im = hn::MulAdd(a_re, b_im, re_im);
    }
    hn::StoreU(hn::Add(hn::LoadU(d, sum + at), hn::Add(re_re, im_im)), d, sum + at);
    hn::StoreU(hn::Add(hn::LoadU(d, sum + at + kProductTile), hn::Sub(im_re, re_im)), d, sum + at + kProductTile);
  }
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

template <class T>
T split_even_and_odd(std::span<const T> samples, T* even, T* odd) {
  return SIGMILL_DISPATCH(part_by_parity<T>)(samples.data(), samples.size(), even, odd);
}

template <class T>
void join_magnitudes(std::span<const T> samples, const T* even, const T* odd, T scale, T* out) {
  SIGMILL_DISPATCH(weave_magnitudes<T>)(samples.data(), samples.size(), even, odd, scale, out);
}

template <class T>
void keep_lowest(std::span<T> values, std::span<T> kept) {
  const auto order = SIGMILL_DISPATCH(order_bins<T>);
  for (std::size_t row = 0; row < kept.size(); row += values.size()) order(&kept[row], values.data(), values.size());
}

template <class T>
void blur_bins(std::span<const T> values, T* out) {
  SIGMILL_DISPATCH(blur_neighbours<T>)(values.data(), values.size(), out);
}

template <class T>
void gate_bins(const GateLevels<T>& levels, std::span<std::complex<T>> bins) {
  SIGMILL_DISPATCH(gate_frame<T>)(levels, bins.size(), reinterpret_cast<T*>(bins.data()));
}

template <class T>
void add_tapered(std::span<const T> frame, const T* weights, T* sums) {
  SIGMILL_DISPATCH(overlap_frame<T>)(frame.data(), frame.size(), weights, sums);
}

void sum_tile_products(const float* a, const float* b, std::size_t count, float* sum) {
  SIGMILL_DISPATCH(sum_conjugate_products)(a, b, count, sum);
}

#define SIGMILL_SOUND_OPS(T)                                                    \
  template T split_even_and_odd(std::span<const T>, T*, T*);                    \
  template void join_magnitudes(std::span<const T>, const T*, const T*, T, T*); \
  template void keep_lowest(std::span<T>, std::span<T>);                        \
  template void blur_bins(std::span<const T>, T*);                              \
  template void gate_bins(const GateLevels<T>&, std::span<std::complex<T>>);    \
  template void add_tapered(std::span<const T>, const T*, T*);
SIGMILL_SOUND_OPS(float)
SIGMILL_SOUND_OPS(double)

}  // namespace sigmill
#endif
