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

#include "filters/fft/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::fft::HWY_NAMESPACE {

enum class Decimation { frequency, time };

template <class T, std::size_t kRadix, Decimation kDecimation, TwiddleForm kForm>
void pass(Split<T> x, std::size_t count, std::size_t length, const Twiddles<T>& twiddles) {
  const T* scalars = twiddles.scalars.data();
  const T* vectors = twiddles.vectors.data();
  const std::size_t stride = length / kRadix;
  constexpr std::size_t kStep = kForm == TwiddleForm::shared ? kPoint<T> : kLanes<T>;
  for (std::size_t block = 0; block < count; block += length) {
    for (std::size_t step = 0; step < stride / kStep; ++step) {
      const Split<T> first_leg = x + (block + step * kStep);
      Complex<T> legs[kRadix];
      load_legs(legs, first_leg, stride);
      if constexpr (kDecimation == Decimation::time) twiddle<kForm>(legs, scalars, vectors, step);
      butterfly(legs);
      if constexpr (kDecimation == Decimation::time) {
        store_legs(legs, first_leg, stride);
      } else {
        store_twiddled<kForm>(legs, scalars, vectors, step, first_leg, stride);
      }
    }
  }
}

/// `divide` in lanes for a prime that is known only at run time. It is the odd butterfly, with loops.
template <class T>
void divide_by_prime(Split<T> x, std::size_t count, std::size_t length, const Twiddles<T>& twiddles) {
  const std::size_t radix = twiddles.circle.size();
  const std::size_t stride = length / radix;
  const Complex<T> zero = broadcast<T>(0, 0);
  Complex<T> sums[kLargestPrimeRadix / 2 + 1];
  Complex<T> differences[kLargestPrimeRadix / 2 + 1];
  for (std::size_t block = 0; block < count; block += length) {
    const T* scalars = twiddles.scalars.data();
    for (std::size_t at = block; at < block + stride; at += kPoint<T>, scalars += 2 * (radix - 1)) {
      const auto leg = [&](std::size_t j) { return x + (at + j * stride); };
      const Complex<T> first = load(leg(0));
      Complex<T> total = first;
      for (std::size_t j = 1; 2 * j < radix; ++j) {
        sums[j] = load(leg(j)) + load(leg(radix - j));
        differences[j] = load(leg(j)) - load(leg(radix - j));
        total = total + sums[j];
      }
      store(total, leg(0));
      for (std::size_t k = 1; 2 * k < radix; ++k) {
        Complex<T> cosines = first;
        Complex<T> sines = zero;
        for (std::size_t j = 1, power = k; 2 * j < radix; ++j, power += power + k < radix ? k : k - radix) {
          cosines = multiply_add(sums[j], twiddles.circle[power].real(), cosines);
          sines = multiply_add(differences[j], -twiddles.circle[power].imag(), sines);
        }
        Complex<T> low;
        Complex<T> high;
        cross(cosines, sines, low, high);
        store(low * broadcast(scalars[2 * k - 2], scalars[2 * k - 1]), leg(k));
        store(high * broadcast(scalars[2 * (radix - k) - 2], scalars[2 * (radix - k) - 1]), leg(radix - k));
      }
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
