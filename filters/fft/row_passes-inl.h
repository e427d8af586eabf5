// One butterfly of row_passes.h: the same for every column, on rows of interleaved numbers and in place.

#if defined(SIGMILL_FFT_ROW_PASSES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_ROW_PASSES_INL_H
#undef SIGMILL_FFT_ROW_PASSES_INL_H
#else
#define SIGMILL_FFT_ROW_PASSES_INL_H
#endif

#include "filters/fft/packed-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {
#if HWY_TARGET != HWY_SCALAR

/// An inverse butterfly is a forward one whose results but the first are stored backwards.
template <class T, std::size_t kRadix, bool kTwiddled>
HWY_NOINLINE void merge_vectors(T* x, std::size_t apart, std::size_t vectors, const Packed<T>* twiddles, bool inverse) {
  using Z = Packed<T>;
  const std::size_t second = inverse ? (kRadix - 1) * apart : apart;
  const std::size_t onwards = inverse ? -apart : apart;
  for (; vectors > 0; --vectors, x += Z::kValues) {
    const T* from = x;
    Z legs[kRadix];
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kRadix; ++k) {
      legs[k] = Z::load(advance(from, apart));
      if (kTwiddled && k > 0) legs[k] = legs[k].times(twiddles[2 * k], twiddles[2 * k + 1]);
    }
    butterfly(legs);
    legs[0].store(x);
    T* to = x + second;
    SIGMILL_UNROLL
    for (std::size_t k = 1; k < kRadix; ++k) legs[k].store(advance(to, onwards));
  }
}

/// The rows of a real transform have an odd number of bins, so most start between two vectors. Their ends are done
/// apart, on a copy, and overlap what the aligned vectors cover.
template <class T, std::size_t kRadix, bool kTwiddled>
void merge_rows(T* x, std::size_t apart, std::size_t values, const T* scalars, T sign) {
  using Z = Packed<T>;
  Z twiddles[2 * kRadix];
  for (std::size_t k = 1; kTwiddled && k < kRadix; ++k, scalars += 2) {
    twiddles[2 * k] = {hn::Set(typename Z::D(), scalars[0])};
    twiddles[2 * k + 1] = {hn::Set(typename Z::D(), scalars[1] * sign)};
  }
  const std::size_t head = -reinterpret_cast<std::uintptr_t>(x) % sizeof(Z) / (2 * sizeof(T)) * 2;
  const std::size_t starts[] = {values - Z::kValues, 0};
  const std::size_t first = (values - head) % Z::kValues == 0 ? 1 : 0;
  const std::size_t end = head == 0 ? 1 : 2;
  HWY_ALIGN T ends[kRadix][2 * Z::kValues];
  for (std::size_t side = first; side < end; ++side) {
    for (std::size_t k = 0; k < kRadix; ++k) Z::load(x + k * apart + starts[side]).store(ends[k] + side * Z::kValues);
  }
  merge_vectors<T, kRadix, kTwiddled>(x + head, apart, (values - head) / Z::kValues, twiddles, sign < 0);
  merge_vectors<T, kRadix, kTwiddled>(&ends[0][0] + first * Z::kValues, 2 * Z::kValues, end - first, twiddles,
                                      sign < 0);
  for (std::size_t side = first; side < end; ++side) {
    for (std::size_t k = 0; k < kRadix; ++k) Z::load(ends[k] + side * Z::kValues).store(x + k * apart + starts[side]);
  }
}

#endif
}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
