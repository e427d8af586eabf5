// Vectors of complex numbers as the caller stores them: each real part beside its imaginary part, in one register.
//
// A product costs a shuffle that split parts do not need. But a butterfly takes half the registers, so that a larger
// one fits, and nothing is shuffled on the way in and out.

#if defined(SIGMILL_FFT_PACKED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_PACKED_INL_H
#undef SIGMILL_FFT_PACKED_INL_H
#else
#define SIGMILL_FFT_PACKED_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <cstdint>
#include <utility>

#include "filters/core/transpose-inl.h"
#include "filters/fft/butterflies-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET != HWY_SCALAR

/// Gives a pointer, and moves it on out of the compiler's sight. g++ would otherwise keep a pointer for each leg of a
/// butterfly, in memory once it runs out of registers.
template <class T>
HWY_INLINE T* advance(T*& pointer, std::size_t by) {
  T* const before = pointer;
  pointer = reinterpret_cast<T*>(reinterpret_cast<std::uintptr_t>(pointer) + by * sizeof(T));  // NOLINT(*-int-to-ptr)
  asm("" : "+r"(pointer));
  return before;
}

template <class T>
struct Packed {
  using Part = T;
  using D = hn::ScalableTag<T>;
  static constexpr std::size_t kValues = hn::MaxLanes(D());
  static constexpr std::size_t kPoints = kValues / 2;

  static HWY_INLINE Packed load(const T* from) { return {hn::LoadU(D(), from)}; }
  HWY_INLINE void store(T* to) const { hn::StoreU(parts, D(), to); }

  static HWY_INLINE Packed broadcast(T re, T im) { return {hn::OddEven(hn::Set(D(), im), hn::Set(D(), re))}; }

  /// Lane i takes lane (i ^ kFlipped) & ~kCleared.
  template <std::size_t kFlipped, std::size_t kCleared = 0>
  HWY_INLINE Packed shuffled() const {
    return shuffled<kFlipped, kCleared>(std::make_index_sequence<kValues>());
  }
  template <std::size_t kFlipped, std::size_t kCleared, std::size_t... kLane>
  HWY_INLINE Packed shuffled(std::index_sequence<kLane...> /*lanes*/) const {
    return {hn::Vec<D>{__builtin_shufflevector(parts.raw, parts.raw, (kLane & ~kCleared) ^ kFlipped...)}};
  }

  HWY_INLINE Packed swapped() const { return shuffled<1>(); }
  HWY_INLINE Packed reversed() const { return shuffled<kValues - 2>(); }
  HWY_INLINE Packed real_twice() const { return shuffled<0, 1>(); }
  HWY_INLINE Packed imaginary_twice() const { return shuffled<1, 1>(); }

  /// Each part times the same part of `factors`.
  HWY_INLINE Packed scaled(Packed factors) const { return {hn::Mul(parts, factors.parts)}; }

  /// The product with numbers whose parts each stand twice.
  HWY_INLINE Packed times(Packed re, Packed im) const {
    const auto crossed = hn::Mul(swapped().parts, im.parts);
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
    // Highway 1.0 has no product that subtracts in even lanes and adds in odd ones.
    constexpr bool kSingle = sizeof(T) == sizeof(float);
    if constexpr (sizeof(parts) == 16 && kSingle) return {{_mm_fmaddsub_ps(parts.raw, re.parts.raw, crossed.raw)}};
    if constexpr (sizeof(parts) == 16 && !kSingle) return {{_mm_fmaddsub_pd(parts.raw, re.parts.raw, crossed.raw)}};
    if constexpr (sizeof(parts) == 32 && kSingle) return {{_mm256_fmaddsub_ps(parts.raw, re.parts.raw, crossed.raw)}};
    if constexpr (sizeof(parts) == 32 && !kSingle) return {{_mm256_fmaddsub_pd(parts.raw, re.parts.raw, crossed.raw)}};
    if constexpr (sizeof(parts) == 64 && kSingle) return {{_mm512_fmaddsub_ps(parts.raw, re.parts.raw, crossed.raw)}};
    if constexpr (sizeof(parts) == 64 && !kSingle) return {{_mm512_fmaddsub_pd(parts.raw, re.parts.raw, crossed.raw)}};
#else
    return {hn::MulAdd(parts, re.parts, hn::Xor(crossed, broadcast(T{-0.0}, 0).parts))};
#endif
  }

  hn::Vec<D> parts;
};

template <class T>
HWY_INLINE Packed<T> operator+(Packed<T> a, Packed<T> b) {
  return {hn::Add(a.parts, b.parts)};
}

template <class T>
HWY_INLINE Packed<T> operator-(Packed<T> a, Packed<T> b) {
  return {hn::Sub(a.parts, b.parts)};
}

template <class T>
HWY_INLINE Packed<T> operator*(Packed<T> a, Packed<T> b) {
  return a.times(b.real_twice(), b.imaginary_twice());
}

template <class T>
HWY_INLINE Packed<T> operator*(Packed<T> z, T factor) {
  return {hn::Mul(z.parts, hn::Set(hn::ScalableTag<T>(), factor))};
}

/// a · factor + b
template <class T>
HWY_INLINE Packed<T> multiply_add(Packed<T> a, T factor, Packed<T> b) {
  const auto size =
      hn::Set(hn::ScalableTag<T>(), factor < 0 ? -factor : factor);  // Both signs of a constant share a register.
  return {factor < 0 ? hn::NegMulAdd(a.parts, size, b.parts) : hn::MulAdd(a.parts, size, b.parts)};
}

/// a − i·b and a + i·b.
template <class T>
HWY_INLINE void cross(Packed<T> a, Packed<T> b, Packed<T>& minus, Packed<T>& plus) {
  const auto signs = Packed<T>::broadcast(1, -1).parts;
  minus = {hn::MulAdd(b.swapped().parts, signs, a.parts)};
  plus = {hn::NegMulAdd(b.swapped().parts, signs, a.parts)};
}

/// Bins k and −k of real data from those of its pairs, or back. See real_line.cpp.
template <class T>
HWY_INLINE void untangle_bins(Packed<T>& low, Packed<T>& high, Packed<T> factor) {
  const auto signs = Packed<T>::broadcast(1, -1);
  const Packed<T> conjugate = high.scaled(signs);
  const Packed<T> turned = (low - conjugate) * factor;
  high = (low - turned).scaled(signs);
  low = conjugate + turned;
}

/// Point j of row i changes places with point i of row j.
template <class T>
HWY_INLINE void transpose(Packed<T>* rows) {
  constexpr std::size_t kPoints = Packed<T>::kPoints;
  const hn::ScalableTag<double> wide;
  hn::Vec<decltype(wide)> square[kPoints];
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < kPoints; ++k) square[k] = hn::BitCast(wide, rows[k].parts);
  if constexpr (sizeof(T) == sizeof(float)) {
    sigmill::HWY_NAMESPACE::transpose(wide, square);
  } else {
    sigmill::HWY_NAMESPACE::transpose_blocks<kPoints>(wide, square);
  }
  SIGMILL_UNROLL
  for (std::size_t k = 0; k < kPoints; ++k) rows[k] = {hn::BitCast(hn::ScalableTag<T>(), square[k])};
}

#endif
}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
