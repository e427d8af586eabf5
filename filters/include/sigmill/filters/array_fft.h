// Discrete Fourier transforms over chosen axes of an array of any rank, with any strides.
//
//   const sigmill::RealArrayFft<float> fft({64, 512, 512});   // numpy.fft.rfftn
//   fft.forward({volume.data()}, {spectrum.data()});
//
// What fft.h says of plans holds here too. Arrays in C order are transformed where they lie; others cost a copy.
#pragma once

#include <sigmill/filters/fft.h>

#include <complex>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

namespace sigmill {

/// An array that someone else owns. Its shape is the plan's.
template <class T>
struct Strided {
  T* data = nullptr;                      ///< The element whose indices are all 0.
  std::vector<std::ptrdiff_t> strides{};  ///< In elements, for each axis; none for C order.

  operator Strided<const T>() const { return {data, strides}; }
};

/// Which direction divides by the number of points in a transform, as NumPy's `norm`.
enum class FftNorm {
  backward,
  ortho,  ///< Each divides by its square root.
  forward,
};

struct ArrayFftOptions {
  /// Each at most once; all of them if unset. A real transform halves the last one in this list.
  std::optional<std::vector<std::size_t>> axes{};
  FftNorm norm = FftNorm::backward;
};

/// As numpy.fft.fftn and ifftn. `in` and `out` may overlap in any way.
template <std::floating_point T>
class ArrayFft {
 public:
  using Complex = std::complex<T>;

  /// The shape starts with the slowest axis of C order. An axis that is not transformed may be empty.
  explicit ArrayFft(std::vector<std::size_t> shape, const ArrayFftOptions& options = {});

  const std::vector<std::size_t>& shape() const;

  void forward(const Strided<const Complex>& in, const Strided<Complex>& out, const Executor& executor = {}) const {
    FftScratch scratch;
    forward(in, out, scratch, executor);
  }
  void inverse(const Strided<const Complex>& in, const Strided<Complex>& out, const Executor& executor = {}) const {
    FftScratch scratch;
    inverse(in, out, scratch, executor);
  }
  void forward(const Strided<const Complex>& in, const Strided<Complex>& out, FftScratch& scratch,
               const Executor& executor = {}) const;
  void inverse(const Strided<const Complex>& in, const Strided<Complex>& out, FftScratch& scratch,
               const Executor& executor = {}) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

/// As numpy.fft.rfftn and irfftn. `in` and `out` may overlap in any way.
template <std::floating_point T>
class RealArrayFft {
 public:
  using Complex = std::complex<T>;

  /// The shape is that of the real array. At least one axis must be transformed.
  explicit RealArrayFft(std::vector<std::size_t> shape, const ArrayFftOptions& options = {});

  const std::vector<std::size_t>& shape() const;

  /// The same but for the halved axis, where n points have n / 2 + 1 frequencies.
  const std::vector<std::size_t>& spectrum_shape() const;

  void forward(const Strided<const T>& in, const Strided<Complex>& out, const Executor& executor = {}) const {
    FftScratch scratch;
    forward(in, out, scratch, executor);
  }
  void inverse(const Strided<const Complex>& in, const Strided<T>& out, const Executor& executor = {}) const {
    FftScratch scratch;
    inverse(in, out, scratch, executor);
  }
  void forward(const Strided<const T>& in, const Strided<Complex>& out, FftScratch& scratch,
               const Executor& executor = {}) const;
  void inverse(const Strided<const Complex>& in, const Strided<T>& out, FftScratch& scratch,
               const Executor& executor = {}) const;

 private:
  struct Plan;
  std::shared_ptr<const Plan> plan_;
};

}  // namespace sigmill
