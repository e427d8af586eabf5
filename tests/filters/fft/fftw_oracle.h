// FFTW as the judge of transforms: in long double for the truth, and in the precision under test for the error to
// match.
#pragma once

#include <fftw3.h>

#include <cmath>
#include <complex>
#include <cstdlib>
#include <type_traits>
#include <vector>

#include "tests/support/testing.h"

namespace sigmill::test {

/// Sanitizers and emulators slow the sweeps tenfold or more, and find the same faults in a sample of them.
#if defined(SIGMILL_SANITIZED) || defined(SIGMILL_EMULATED)
inline constexpr bool kSlowed = true;
#else
inline constexpr bool kSlowed = false;
#endif

/// SIGMILL_EXHAUSTIVE widens the sweeps, which then take a minute.
inline bool exhaustive() { return std::getenv("SIGMILL_EXHAUSTIVE") != nullptr; }

template <class T>
using Signal = std::vector<std::complex<T>>;
using ExactSignal = Signal<long double>;

template <class T>
Signal<T> random_signal(std::size_t size, std::uint64_t seed) {
  const std::vector<T> parts = random_values<T>(2 * size, seed);
  Signal<T> signal(size);
  for (std::size_t i = 0; i < size; ++i) signal[i] = {parts[2 * i], parts[2 * i + 1]};
  return signal;
}

struct Sides {
  std::size_t width;
  std::size_t height = 1;

  std::size_t size() const { return width * height; }
};

/// Transforms each frame, in the precision P. `sign` is FFTW_FORWARD or FFTW_BACKWARD.
template <class P, class Values>
Signal<P> by_fftw(const Values& values, Sides sides, int sign) {
  Signal<P> signal(values.begin(), values.end());
  const int n = static_cast<int>(sides.size());
  const int shape[] = {static_cast<int>(sides.height), static_cast<int>(sides.width)};
  const int frames = static_cast<int>(signal.size() / sides.size());
  const auto run = [&](auto make, auto execute, auto destroy) {
    auto* data = reinterpret_cast<P(*)[2]>(signal.data());
    const auto plan = make(2, shape, frames, data, nullptr, 1, n, data, nullptr, 1, n, sign, FFTW_ESTIMATE);
    execute(plan);
    destroy(plan);
  };
  if constexpr (std::is_same_v<P, float>) {
    run(fftwf_plan_many_dft, fftwf_execute, fftwf_destroy_plan);
  } else if constexpr (std::is_same_v<P, double>) {
    run(fftw_plan_many_dft, fftw_execute, fftw_destroy_plan);
  } else {
    run(fftwl_plan_many_dft, fftwl_execute, fftwl_destroy_plan);
  }
  return signal;
}

/// The inverse transform is the forward one at the negated frequencies, divided by the size.
inline ExactSignal inverse_from_forward(const ExactSignal& forward, Sides sides) {
  ExactSignal inverse;
  for (std::size_t row = 0; row < forward.size() / sides.width; ++row) {
    const std::size_t y = row % sides.height;
    const auto* mirror = &forward[(row - y + (sides.height - y) % sides.height) * sides.width];
    for (std::size_t x = 0; x < sides.width; ++x) {
      inverse.push_back(mirror[x == 0 ? 0 : sides.width - x] / static_cast<long double>(sides.size()));
    }
  }
  return inverse;
}

template <class Values>
double relative_error(const Values& values, const ExactSignal& exact) {
  EXPECT_EQ(values.size(), exact.size());
  long double error = 0;
  long double energy = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    error += std::norm(std::complex<long double>(values.at(i)) - exact[i]);
    energy += std::norm(exact[i]);
  }
  return static_cast<double>(std::sqrt(error / energy));
}

}  // namespace sigmill::test
