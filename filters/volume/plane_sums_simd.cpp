#include <algorithm>
#include <cstdint>

#include "filters/volume/plane_sums.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/volume/plane_sums_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::volume::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class D, class In>
HWY_INLINE hn::Vec<D> load_widened(D d, const In* from) {
  using T = hn::TFromD<D>;
  const hn::Rebind<In, D> d_in;
  const hn::Rebind<std::int32_t, D> d_whole;
  if constexpr (std::is_same_v<In, T>) {
    return hn::LoadU(d, from);
  } else if constexpr (std::is_same_v<In, float>) {
    return hn::PromoteTo(d, hn::LoadU(d_in, from));
  } else if constexpr (std::is_same_v<In, double>) {
    HWY_ALIGN T narrow[hn::MaxLanes(d)];
    for (std::size_t i = 0; i < hn::MaxLanes(d); ++i) narrow[i] = static_cast<T>(from[i]);
    return hn::Load(d, narrow);
  } else if constexpr (std::is_same_v<T, float>) {
    return hn::ConvertTo(d, hn::PromoteTo(d_whole, hn::LoadU(d_in, from)));
  } else {
    return hn::PromoteTo(d, hn::PromoteTo(d_whole, hn::LoadU(d_in, from)));
  }
}

/// `count` is at least a block of kVectors, and the last block overlaps the one before it.
template <std::size_t kVectors, class D, class In, class T>
HWY_INLINE bool sum_blocks(D d, std::span<const In* const> rows, std::span<const T> weights, T divisor, T* out,
                           std::size_t count) {
  constexpr std::size_t kLanes = hn::MaxLanes(d);
  constexpr std::size_t kBlock = kVectors * kLanes;
  constexpr std::size_t kAheadBytes = 512;
  auto strays = hn::Zero(d);  // Bits that are set in a value less itself show that it is not finite.
  for (std::size_t next = 0; next < count; next += kBlock) {
    const std::size_t first = std::min(next, count - kBlock);
    hn::Vec<D> sums[kVectors];
    SIGMILL_UNROLL
    for (auto& sum : sums) sum = hn::Zero(d);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const auto weight = hn::Set(d, weights[k]);
      const In* from = rows[k] + first;
      SIGMILL_UNROLL
      for (std::size_t at = 0; at < kBlock * sizeof(In); at += kAlignment)
        __builtin_prefetch(reinterpret_cast<const char*>(from) + kAheadBytes + at);
      SIGMILL_UNROLL
      for (std::size_t v = 0; v < kVectors; ++v)
        sums[v] = hn::MulAdd(weight, load_widened(d, from + v * kLanes), sums[v]);
    }
    SIGMILL_UNROLL
    for (std::size_t v = 0; v < kVectors; ++v) {
      strays = hn::Or(strays, hn::Sub(sums[v], sums[v]));
      hn::StoreU(divisor == 1 ? sums[v] : hn::Div(sums[v], hn::Set(d, divisor)), d, out + first + v * kLanes);
    }
  }
  return hn::AllTrue(d, hn::Eq(strays, hn::Zero(d)));
}

template <class In, class T>
bool sum_rows(std::span<const In* const> rows, std::span<const T> weights, T divisor, T* out, std::size_t count) {
  constexpr std::size_t kVectors = 8;  // Enough sums in flight to hide a multiply-add's latency.
  const hn::ScalableTag<T> d;
  if (count >= kVectors * hn::Lanes(d)) return sum_blocks<kVectors>(d, rows, weights, divisor, out, count);
  return sum_blocks<1>(hn::CappedTag<T, 1>(), rows, weights, divisor, out, count);
}

/// Results that share each load of a tap.
constexpr std::size_t kMixedAtOnce = 4;

/// Copies a run of each spectrum, so that the planes of one vector of frequencies follow each other, `pitch` apart
/// from those of the next vector.
template <class T, class From>
HWY_INLINE void gather_run(std::span<const From> spectra, std::size_t first, T sign, std::size_t pitch, T* to) {
  constexpr std::size_t kPlanesAhead = 2;
  const hn::ScalableTag<T> d;
  const std::size_t lanes = hn::Lanes(d);
  for (std::size_t z = 0; z < spectra.size(); ++z, to += 2 * lanes) {
    const From from = spectra[z] + first;
    const From ahead = spectra[std::min(z + kPlanesAhead, spectra.size() - 1)] + first;
    for (std::size_t i = 0, at = 0; i < kMixedRun; i += lanes, at += pitch) {
      __builtin_prefetch(ahead.re + i);
      __builtin_prefetch(ahead.im + i);
      hn::Store(hn::Load(d, from.re + i), d, to + at);
      hn::Store(hn::Mul(hn::Load(d, from.im + i), hn::Set(d, sign)), d, to + at + lanes);
    }
  }
}

template <class T>
HWY_INLINE void mix_vector(const T* in, const T* taps, std::size_t count, std::span<const fft::Split<T>> out,
                           std::size_t at) {
  const hn::ScalableTag<T> d;
  const std::size_t lanes = hn::Lanes(d);
  hn::Vec<decltype(d)> re[kMixedAtOnce];
  hn::Vec<decltype(d)> im[kMixedAtOnce];
  SIGMILL_UNROLL
  for (std::size_t z = 0; z < kMixedAtOnce; ++z) re[z] = im[z] = hn::Zero(d);
  for (std::size_t k = 0; k < count; ++k, in += 2 * lanes, taps += 2 * lanes) {
    const auto tap_re = hn::Load(d, taps);
    const auto tap_im = hn::Load(d, taps + lanes);
    SIGMILL_UNROLL
    for (std::size_t z = 0; z < kMixedAtOnce; ++z) {
      const auto in_re = hn::Load(d, in + 2 * z * lanes);
      const auto in_im = hn::Load(d, in + (2 * z + 1) * lanes);
      re[z] = hn::NegMulAdd(tap_im, in_im, hn::MulAdd(tap_re, in_re, re[z]));
      im[z] = hn::MulAdd(tap_im, in_re, hn::MulAdd(tap_re, in_im, im[z]));
    }
  }
  SIGMILL_UNROLL
  for (std::size_t z = 0; z < kMixedAtOnce; ++z) {
    if (z >= out.size()) break;
    hn::Store(re[z], d, out[z].re + at);
    hn::Store(im[z], d, out[z].im + at);
  }
}

template <class T>
void mix_runs(const SpectraToMix<T>& spectra, std::size_t begin, std::size_t end) {
  const std::size_t lanes = hn::Lanes(hn::ScalableTag<T>());
  const std::size_t in_pitch = odd_lines<T>(2 * lanes * (spectra.in.size() + kMixedAtOnce));
  const std::size_t tap_pitch = odd_lines<T>(2 * lanes * spectra.taps.size());
  Buffer<T> in(in_pitch * kMixedRun / lanes, 0);
  Buffer<T> taps(tap_pitch * kMixedRun / lanes);
  for (std::size_t first = begin; first < end; first += kMixedRun) {
    gather_run<T>(spectra.in, first, 1, in_pitch, in.data());
    gather_run<T>(spectra.taps, first, spectra.conjugate ? -1 : 1, tap_pitch, taps.data());
    for (std::size_t z = 0; z < spectra.out.size(); z += kMixedAtOnce) {
      for (std::size_t v = 0; v * lanes < kMixedRun; ++v) {
        mix_vector(&in[v * in_pitch + 2 * z * lanes], &taps[v * tap_pitch], spectra.taps.size(), spectra.out.subspan(z),
                   first + v * lanes);
      }
    }
  }
}

}  // namespace sigmill::volume::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::volume {

template <class In, class T>
bool sum_planes(std::span<const In* const> rows, std::span<const T> weights, T divisor, T* out, std::size_t count) {
  return SIGMILL_DISPATCH(sum_rows<In, T>)(rows, weights, divisor, out, count);
}

template <class T>
void mix_spectra(const SpectraToMix<T>& spectra, std::size_t begin, std::size_t end) {
  SIGMILL_DISPATCH(mix_runs<T>)(spectra, begin, end);
}

#define SIGMILL_INSTANTIATE_PLANE_SUMS(T)                                                                  \
  template bool sum_planes(std::span<const std::uint8_t* const>, std::span<const T>, T, T*, std::size_t);  \
  template bool sum_planes(std::span<const std::uint16_t* const>, std::span<const T>, T, T*, std::size_t); \
  template bool sum_planes(std::span<const float* const>, std::span<const T>, T, T*, std::size_t);         \
  template bool sum_planes(std::span<const double* const>, std::span<const T>, T, T*, std::size_t);        \
  template void mix_spectra(const SpectraToMix<T>&, std::size_t, std::size_t);
SIGMILL_INSTANTIATE_PLANE_SUMS(float)
SIGMILL_INSTANTIATE_PLANE_SUMS(double)

}  // namespace sigmill::volume
#endif
