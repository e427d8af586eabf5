// One level of the textbook recursion, in place, for any radix that has a butterfly.
//
// `divide` is decimation in frequency: it turns a block into `radix` shorter blocks, of which the kth transforms to the
// frequencies k, k + radix, k + 2·radix and so on. `merge` is decimation in time, the same steps backwards: on swapped
// parts it undoes `divide`, but for a factor of `radix`.

#if defined(SIGMILL_FFT_PASSES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SIGMILL_FFT_PASSES_INL_H
#undef SIGMILL_FFT_PASSES_INL_H
#else
#define SIGMILL_FFT_PASSES_INL_H
#endif

#include "filters/fft/butterflies-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {

enum class Decimation { frequency, time };

template <class T, std::size_t kRadix, Decimation kDecimation, TwiddleForm kForm>
void pass(Split<T> x, std::size_t count, std::size_t length, const Twiddles<T>& twiddles) {
  const T* scalars = twiddles.scalars.data();
  const T* vectors = twiddles.vectors.data();
  const std::size_t stride = length / kRadix;
  for (std::size_t block = 0; block < count; block += length) {
    for (std::size_t step = 0; step < stride / kLanes<T>; ++step) {
      const Split<T> first_leg = x + (block + step * kLanes<T>);
      Complex<T> legs[kRadix];
      load_legs(legs, first_leg, stride);
      if constexpr (kDecimation == Decimation::time) twiddle<kForm>(legs, scalars, vectors, step);
      butterfly(legs);
      if constexpr (kDecimation == Decimation::frequency) twiddle<kForm>(legs, scalars, vectors, step);
      store_legs(legs, first_leg, stride);
    }
  }
}

template <class T, std::size_t kRadix, Decimation kDecimation>
constexpr std::array kPassByForm = {&pass<T, kRadix, kDecimation, TwiddleForm::shared>,
                                    &pass<T, kRadix, kDecimation, TwiddleForm::full>,
                                    &pass<T, kRadix, kDecimation, TwiddleForm::factored>};

template <class T, std::size_t... kRadix>
constexpr PassKernels<T> kPasses[sizeof...(kRadix)] = {
    {kRadix, kPassByForm<T, kRadix, Decimation::frequency>, kPassByForm<T, kRadix, Decimation::time>}...};

}  // namespace sigmill::fft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
