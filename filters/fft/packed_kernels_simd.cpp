// Decimation in time on interleaved numbers. A vector holds neighbouring points throughout: neighbouring inputs in the
// first pass, which transposes its results, and neighbouring frequencies from then on.
#include "filters/fft/packed_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/fft/packed_kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/fft/row_passes-inl.h"
#include "filters/fft/whole-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {
#if HWY_TARGET != HWY_SCALAR

template <class T, std::size_t kRadix, bool kConjugated>
void start(Rows<const T> in, std::size_t frames, const Places& places, T* out, std::size_t out_block) {
  constexpr std::size_t kPoints = Packed<T>::kPoints;
  const std::size_t steps = places.size();
  const std::uint32_t* place = places.data();
  for (; frames > 0; --frames, in = in.from(1), out += out_block) {
    for (std::size_t next = 0; next < steps; next += kPoints) {
      const std::size_t step = std::min(next, steps - kPoints);
      const T* from = in.data + 2 * step;
      Packed<T> legs[kRadix];
      SIGMILL_UNROLL
      for (Packed<T>& leg : legs) {
        leg = Packed<T>::load(advance(from, 2 * steps));
        if constexpr (kConjugated) leg = leg.scaled(Packed<T>::broadcast(1, -1));
      }
      butterfly(legs);
      SIGMILL_UNROLL
      for (std::size_t k = 0; k < kRadix; k += kPoints) transpose(legs + k);
      SIGMILL_UNROLL
      for (std::size_t lane = 0; lane < kPoints; ++lane) {
        T* to = out + place[step + lane];
        SIGMILL_UNROLL
        for (std::size_t k = 0; k < kRadix; k += kPoints) legs[k + lane].store(to + 2 * k);
      }
    }
  }
}

template <class T, std::size_t kRadix, bool kDoubled, bool kTwisted>
void merge(const PackedPass<T>& pass, const T* table, const T* x, std::size_t blocks, T* out, std::size_t out_block,
           Twist<T> twist) {
  using Z = Packed<T>;
  const Z factors = Z::broadcast(twist.scale, twist.scale * twist.sign);
  const std::size_t values = pass.values;
  const std::size_t apart = pass.apart;
  const std::size_t apart_in_result = pass.apart_in_result;
  for (; blocks > 0; --blocks, x += pass.block, out += out_block) {
    const T* twiddles = table;
    for (std::size_t at = 0; at < values; at += Z::kValues) {
      const T* from = x + at;
      Z legs[kRadix];
      legs[0] = Z::load(advance(from, apart));
      SIGMILL_UNROLL
      for (std::size_t k = 1; k < kRadix; ++k, twiddles += (kDoubled ? 2 : 1) * Z::kValues) {
        const Z leg = Z::load(advance(from, apart));
        legs[k] = kDoubled ? leg.times(Z::load(twiddles), Z::load(twiddles + Z::kValues)) : leg * Z::load(twiddles);
      }
      butterfly(legs);
      T* to = out + at;
      SIGMILL_UNROLL
      for (const Z& leg : legs) (kTwisted ? leg.scaled(factors) : leg).store(advance(to, apart_in_result));
    }
  }
}

template <class T, bool kInverse>
void untangle(Rows<const T> in, std::size_t frames, std::size_t points, std::size_t count, const T* factors,
              Rows<T> out) {
  using Z = Packed<T>;
  const Z signs = Z::broadcast(1, -1);
  for (; frames > 0; --frames, in = in.from(1), out = out.from(1)) {
    for (std::size_t at = 0; at < 2 * count; at += Z::kValues) {
      const std::size_t mirror = 2 * points - at - Z::kValues;
      Z low = Z::load(in.data + at + 2);
      Z high = Z::load(in.data + mirror).reversed();
      const Z factor = Z::load(factors + at);
      untangle_bins(low, high, kInverse ? factor.scaled(signs) : factor);
      low.store(out.data + at + 2);
      high.reversed().store(out.data + mirror);
    }
  }
}

template <class T, std::size_t kRadix>
constexpr typename PackedKernels<T>::Radix kernels_of_radix() {
  typename PackedKernels<T>::Radix kernels{.radix = kRadix,
                                           .compact = {&merge<T, kRadix, false, false>, &merge<T, kRadix, false, true>},
                                           .doubled = {&merge<T, kRadix, true, false>, &merge<T, kRadix, true, true>},
                                           .merge_rows = {&merge_rows<T, kRadix, false>, &merge_rows<T, kRadix, true>}};
  if constexpr (kRadix % Packed<T>::kPoints == 0) kernels.start = {&start<T, kRadix, false>, &start<T, kRadix, true>};
  return kernels;
}

template <class T, std::size_t... kRadix>
constexpr typename PackedKernels<T>::Radix kRadices[] = {kernels_of_radix<T, kRadix>()...};

template <class T>
constexpr PackedKernels<T> kPackedKernels = {.points = Packed<T>::kPoints,
                                             .registers = kRegisters,
                                             .radices = kRadices<T, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16>,
                                             .wholes = kWholes<T>,
                                             .untangle = {&untangle<T, false>, &untangle<T, true>}};

#endif
}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::fft {

template <class T>
std::vector<const PackedKernels<T>*> allowed_packed_kernels() {
  std::vector<const PackedKernels<T>*> allowed = {SIGMILL_IF_AVX512(kPackedKernels<T>) nullptr,
                                                  SIGMILL_IF_AVX2(kPackedKernels<T>) nullptr,
                                                  SIGMILL_IF_128(kPackedKernels<T>) nullptr};
  std::erase(allowed, nullptr);
  return allowed;
}

template std::vector<const PackedKernels<float>*> allowed_packed_kernels();
template std::vector<const PackedKernels<double>*> allowed_packed_kernels();

}  // namespace sigmill::fft
#endif
