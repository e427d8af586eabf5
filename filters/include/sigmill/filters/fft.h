// Discrete Fourier transforms of any length, in float or double: complex or real, 1-D or 2-D, one frame or many.
//
//   const sigmill::Fft<float> fft(1000);
//   fft.forward(signal, spectrum);
//
// The conventions are NumPy's: X[k] is the sum over j of x[j] · exp(−2πi·jk / size), and the inverse divides by the
// size. A plan is made without trial runs, never changes, is cheap to copy, and may be used by many threads at once.
// Data needs no particular alignment. A wrong argument throws sigmill::Error.
#pragma once

#include <sigmill/filters/core.h>

#include <complex>
#include <concepts>
#include <cstddef>
#include <memory>
#include <span>

namespace sigmill {

/// The memory that transforms work in. Passing the same one to many calls spares each an allocation. It grows as
/// needed, suits any plan, and serves one call at a time.
class FftScratch {
 private:
  friend struct FftScratchAccess;
  std::unique_ptr<std::byte[]> bytes_;
  std::size_t size_ = 0;
};

/// Complex transforms. `in` and `out` hold the same number of whole frames, each of size() values. They may be the same
/// memory, but must not overlap otherwise. Large transforms, and large batches, hand their parts to the executor.
template <std::floating_point T>
class Fft {
 public:
  using Complex = std::complex<T>;

  /// Any size from 1 to 2^31. Sizes with no prime factor above 7 are several times faster than the rest.
  explicit Fft(std::size_t size) : Fft(size, 1) {}

  /// A frame is `height` rows of `width` values, one row after another.
  Fft(std::size_t width, std::size_t height);

  std::size_t size() const;

  void forward(std::span<const Complex> in, std::span<Complex> out, const Executor& executor = {}) const {
    FftScratch scratch;
    forward(in, out, scratch, executor);
  }
  void inverse(std::span<const Complex> in, std::span<Complex> out, const Executor& executor = {}) const {
    FftScratch scratch;
    inverse(in, out, scratch, executor);
  }
  void forward(std::span<const Complex> in, std::span<Complex> out, FftScratch& scratch,
               const Executor& executor = {}) const;
  void inverse(std::span<const Complex> in, std::span<Complex> out, FftScratch& scratch,
               const Executor& executor = {}) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

/// Between frames of size() real numbers and frames of their bins() frequencies, as numpy.fft.rfft and rfft2 give
/// them: a row of width w has the w / 2 + 1 frequencies from 0 up, and the others are conjugates of these.
/// For a transform in place, `in` and `out` start at the same address. They must not overlap otherwise.
template <std::floating_point T>
class RealFft {
 public:
  using Complex = std::complex<T>;

  /// An even size takes half the time of a complex transform.
  explicit RealFft(std::size_t size) : RealFft(size, 1) {}
  RealFft(std::size_t width, std::size_t height);

  std::size_t size() const;
  std::size_t bins() const;

  void forward(std::span<const T> in, std::span<Complex> out, const Executor& executor = {}) const {
    FftScratch scratch;
    forward(in, out, scratch, executor);
  }
  void forward(std::span<const T> in, std::span<Complex> out, FftScratch& scratch, const Executor& executor = {}) const;

  /// Ignores the parts of `in` that the spectrum of real data cannot have, such as an imaginary part at frequency 0.
  void inverse(std::span<const Complex> in, std::span<T> out, const Executor& executor = {}) const {
    FftScratch scratch;
    inverse(in, out, scratch, executor);
  }
  void inverse(std::span<const Complex> in, std::span<T> out, FftScratch& scratch, const Executor& executor = {}) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

/// A size from `at_least` up whose transform is among the cheapest on this CPU, for data that may be padded with zeros.
std::size_t next_fast_size(std::size_t at_least);

}  // namespace sigmill
