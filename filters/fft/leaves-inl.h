// Where the recursion ends. A convolution turns round here: a block is loaded once, and is transformed, multiplied by
// the kernel's spectrum and transformed back before it is stored.

#if defined(SIGMILL_FFT_LEAVES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_LEAVES_INL_H
#undef SIGMILL_FFT_LEAVES_INL_H
#else
#define SIGMILL_FFT_LEAVES_INL_H
#endif

#include "filters/fft/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {

// With a transform in each lane, a leaf is one butterfly.

template <class T, std::size_t kRadix>
void forward_lanes(Split<T> x, std::size_t count) {
  for (std::size_t block = 0; block < count; block += kRadix * kPoint<T>) {
    Complex<T> legs[kRadix];
    load_legs(legs, x + block, kPoint<T>);
    butterfly(legs);
    store_legs(legs, x + block, kPoint<T>);
  }
}

template <class T, std::size_t kRadix>
void convolve_lanes(Split<T> x, std::size_t count, Split<const T> spectrum) {
  for (std::size_t block = 0; block < count; block += kRadix * kPoint<T>, spectrum = spectrum + kRadix) {
    Complex<T> legs[kRadix];
    load_legs(legs, x + block, kPoint<T>);
    butterfly(legs);
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kRadix; ++k) legs[k] = swapped(legs[k] * broadcast(spectrum.re[k], spectrum.im[k]));
    butterfly(legs);
    store_legs(legs, x.swapped() + block, kPoint<T>);
  }
}

// With one transform across the lanes, the legs of the last butterflies would lie inside one vector. So a leaf is a
// square of lanes × lanes points, and a transpose between its two levels moves those legs into separate vectors.

/// The forward transform of a square. Its steps read the same backwards, so on swapped parts it is also the inverse.
template <class T>
HWY_INLINE void transform_square(Complex<T> (&rows)[kLanes<T>], const T* twiddles) {
  butterfly(rows);
  twiddle<TwiddleForm::full, T>(rows, nullptr, twiddles, 0);
  transpose<T>(rows);
  butterfly(rows);
}

template <class T>
void forward_squares(Split<T> x, std::size_t count, const Twiddles<T>& twiddles) {
  for (std::size_t block = 0; block < count; block += kLanes<T> * kLanes<T>) {
    Complex<T> rows[kLanes<T>];
    load_legs(rows, x + block, kLanes<T>);
    transform_square<T>(rows, twiddles.vectors.data());
    store_legs(rows, x + block, kLanes<T>);
  }
}

template <class T>
void convolve_squares(Split<T> x, std::size_t count, const Twiddles<T>& twiddles, Split<const T> spectrum) {
  for (std::size_t block = 0; block < count; block += kLanes<T> * kLanes<T>) {
    Complex<T> rows[kLanes<T>];
    load_legs(rows, x + block, kLanes<T>);
    transform_square<T>(rows, twiddles.vectors.data());
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kLanes<T>; ++k) rows[k] = swapped(rows[k] * load(spectrum + (block + k * kLanes<T>)));
    transform_square<T>(rows, twiddles.vectors.data());
    store_legs(rows, x.swapped() + block, kLanes<T>);
  }
}

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
