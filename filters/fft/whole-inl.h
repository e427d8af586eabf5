// Transforms so short that they stay in registers from the first load to the last store.

#if defined(SIGMILL_FFT_WHOLE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_WHOLE_INL_H
#undef SIGMILL_FFT_WHOLE_INL_H
#else
#define SIGMILL_FFT_WHOLE_INL_H
#endif

#include "filters/fft/packed-inl.h"
#include "filters/fft/packed_kernels.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {
#if HWY_TARGET != HWY_SCALAR

/// The two passes of packed_kernels_simd.cpp. `result` is in order.
template <class T, std::size_t kFirst, std::size_t kSecond, bool kTwisted, std::size_t kVectors>
HWY_INLINE void transform_whole(const T* in, const T* twiddles, T sign, Packed<T> (&result)[kVectors]) {
  using Z = Packed<T>;
  Z parts[kFirst / Z::kPoints][kSecond];
  SIGMILL_UNROLL
  for (std::size_t j = 0; j < kSecond; j += Z::kPoints) {
    Z legs[kFirst];
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kFirst; ++k) {
      legs[k] = Z::load(in + 2 * (j + k * kSecond));
      if constexpr (kTwisted) legs[k] = legs[k].scaled(Z::broadcast(1, sign));
    }
    butterfly(legs);
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kFirst; k += Z::kPoints) transpose(legs + k);
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kFirst; ++k) parts[k / Z::kPoints][j + k % Z::kPoints] = legs[k];
  }
  SIGMILL_UNROLL
  for (std::size_t step = 0; step < kFirst / Z::kPoints; ++step) {
    SIGMILL_UNROLL
    for (std::size_t k = 1; k < kSecond; ++k, twiddles += 2 * Z::kValues)
      parts[step][k] = parts[step][k].times(Z::load(twiddles), Z::load(twiddles + Z::kValues));
    butterfly(parts[step]);
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kSecond; ++k) result[k * (kFirst / Z::kPoints) + step] = parts[step][k];
  }
}

template <class T, std::size_t kFirst, std::size_t kSecond, bool kTwisted>
void whole(const T* in, std::size_t in_pitch, std::size_t frames, T* out, std::size_t out_pitch, const T* twiddles,
           Twist<T> twist) {
  using Z = Packed<T>;
  const Z factors = Z::broadcast(twist.scale, twist.scale * twist.sign);
  for (; frames > 0; --frames, in += in_pitch, out += out_pitch) {
    Z result[kFirst * kSecond / Z::kPoints];
    transform_whole<T, kFirst, kSecond, kTwisted>(in, twiddles, twist.sign, result);
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kFirst * kSecond / Z::kPoints; ++k)
      (kTwisted ? result[k].scaled(factors) : result[k]).store(out + k * Z::kValues);
  }
}

/// The first point of `after`, and then those of `before` but its first, backwards.
template <class T, std::size_t... kLane>
HWY_INLINE Packed<T> mirrored(Packed<T> before, Packed<T> after, std::index_sequence<kLane...> /*lanes*/) {
  return {decltype(before.parts){
      __builtin_shufflevector(before.parts.raw, after.parts.raw, sizeof...(kLane) - kLane / 2 * 2 + kLane % 2 ...)}};
}

/// Loading the mirror images would wait for two stores each, so they are shuffled together.
template <class T, std::size_t kFirst, std::size_t kSecond>
void whole_real(const T* in, std::size_t in_pitch, std::size_t frames, T* out, std::size_t out_pitch, const T* twiddles,
                Twist<T> /*twist*/) {
  using Z = Packed<T>;
  constexpr std::size_t kVectors = kFirst * kSecond / Z::kPoints;
  const T* factors = twiddles + 4 * kFirst * (kSecond - 1);
  const Z signs = Z::broadcast(1, -1);
  for (; frames > 0; --frames, in += in_pitch, out += out_pitch) {
    Z pairs[kVectors];
    transform_whole<T, kFirst, kSecond, false>(in, twiddles, 1, pairs);
    pairs[kVectors / 2].scaled(signs).store(out + kFirst * kSecond);  // All but its first bin are overwritten.
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kVectors / 2; ++k) {
      Z high =
          mirrored(pairs[kVectors - k - 1], pairs[(kVectors - k) % kVectors], std::make_index_sequence<Z::kValues>());
      untangle_bins(pairs[k], high, Z::load(factors + k * Z::kValues));
      pairs[k].store(out + k * Z::kValues);
      high.reversed().store(out + (kVectors - k - 1) * Z::kValues + 2);
    }
    out[1] = out[2 * kFirst * kSecond + 1] = 0;  // Even if the data is not finite.
  }
}

template <class T, std::size_t kFirst, std::size_t kSecond>
constexpr typename PackedKernels<T>::Whole kernels_of_whole() {
  if constexpr (kSecond >= Packed<T>::kPoints && kFirst * kSecond <= 16 * Packed<T>::kPoints) {
    return {{kFirst, kSecond},
            {&whole<T, kFirst, kSecond, false>, &whole<T, kFirst, kSecond, true>},
            &whole_real<T, kFirst, kSecond>};
  }
  return {};
}

template <class T>
constexpr typename PackedKernels<T>::Whole kWholes[] = {kernels_of_whole<T, 4, 2>(), kernels_of_whole<T, 4, 4>(),
                                                        kernels_of_whole<T, 8, 4>(), kernels_of_whole<T, 8, 8>(),
                                                        kernels_of_whole<T, 16, 8>()};

#endif
}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
