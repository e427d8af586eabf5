#include "filters/fft/transform.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "fftw_oracle.h"

namespace sigmill::fft {
namespace {

using test::ExactSignal;
using test::Signal;

/// Powers of two past the last change of method, and others of which small factors or none make up the length.
std::vector<std::size_t> ordered_sizes() {
  std::vector<std::size_t> sizes = {3, 5, 6, 7, 9, 12, 17, 31, 100, 129, 255, 1000, 1009, 4095, 10007};
  for (std::size_t size = 1; size <= 1 << 16; size *= 2) sizes.push_back(size);
  return sizes;
}

/// Short frames come in a number that fills the lanes twice and leaves some over.
std::size_t frames_for(std::size_t size) { return size <= 512 ? 35 : 1; }

/// Bluestein rounds in three padded transforms, where FFTW's small factors need one.
double allowance_for(std::size_t size) { return std::has_single_bit(size) ? 1 : 1.5; }

/// The exact transform of some frames, and the error allowed: twice FFTW's in the same precision, or one epsilon, times
/// the size's allowance.
template <class T>
struct Verdict {
  template <class Values>
  Verdict(const Values& values, std::size_t size, int sign)
      : exact(test::by_fftw<long double>(values, size, sign)),
        tolerance(allowance_for(size) *
                  std::max<double>(2 * test::relative_error(test::by_fftw<T>(values, size, sign), exact),
                                   std::numeric_limits<T>::epsilon())) {}

  ExactSignal exact;
  double tolerance;
};

/// Adds the negative frequencies to each frame of bins.
template <class T>
Signal<T> with_conjugates(const Signal<T>& bins, std::size_t size) {
  Signal<T> whole;
  for (std::size_t first = 0; first < bins.size(); first += size / 2 + 1) {
    for (std::size_t k = 0; k < size; ++k)
      whole.push_back(2 * k <= size ? bins[first + k] : conj(bins[first + size - k]));
  }
  return whole;
}

template <class T>
class Transforms : public testing::Test {};
using TransformTypes = testing::Types<float, double>;
TYPED_TEST_SUITE(Transforms, TransformTypes, );

TYPED_TEST(Transforms, ComplexOnesErrAboutAsLittleAsFftw) {
  using T = TypeParam;
  for (const std::size_t size : ordered_sizes()) {
    const auto signal = test::random_signal<T>(size * frames_for(size), size);
    const Verdict<T> forward(signal, size, FFTW_FORWARD);
    const Verdict<T> inverse(signal, size, FFTW_BACKWARD);
    test::for_each_simd_level([&] {
      const ComplexTransform<T> transform(size);
      auto scratch = transform.make_scratch();
      Signal<T> result(signal.size());
      transform.forward(signal, result, scratch);
      EXPECT_LE(test::relative_error(result, forward.exact), forward.tolerance) << size;
      result = signal;
      transform.inverse(result, result, scratch);
      EXPECT_LE(test::relative_error(result, inverse.exact), inverse.tolerance) << size;
    });
  }
}

TYPED_TEST(Transforms, RealOnesErrAboutAsLittleAsFftw) {
  using T = TypeParam;
  for (const std::size_t size : ordered_sizes()) {
    const auto samples = test::random_values<T>(size * frames_for(size), size);
    const auto bins = test::random_signal<T>((size / 2 + 1) * frames_for(size), size + 1);
    const Verdict<T> forward(samples, size, FFTW_FORWARD);
    Verdict<T> inverse(with_conjugates(bins, size), size, FFTW_BACKWARD);
    for (auto& value : inverse.exact) value.imag(0);  // These come from the parts that an inverse ignores.
    test::for_each_simd_level([&] {
      const RealTransform<T> transform(size);
      auto scratch = transform.make_scratch();
      Signal<T> spectra(bins.size());
      transform.forward(samples, spectra, scratch);
      EXPECT_LE(test::relative_error(with_conjugates(spectra, size), forward.exact), forward.tolerance) << size;
      std::vector<T> result(samples.size());
      transform.inverse(bins, result, scratch);
      EXPECT_LE(test::relative_error(result, inverse.exact), inverse.tolerance) << size;
    });
  }
}

TEST(Transform, RefusesWrongSizesSpansAndScratch) {
  using testing::HasSubstr;
  EXPECT_THAT(test::error_of([] { ComplexTransform<float>(0); }), HasSubstr("not 0"));
  EXPECT_THAT(test::error_of([] { RealTransform<float>(std::size_t{1} << 40); }), HasSubstr("1 to 2^30"));

  const RealTransform<float> transform(8);
  auto scratch = transform.make_scratch();
  const std::vector<float> samples(8);
  Signal<float> bins(4);
  EXPECT_THAT(test::error_of([&] { transform.forward(samples, bins, scratch); }), HasSubstr("8 values into 4"));
  bins.resize(5);
  scratch = {};
  EXPECT_THAT(test::error_of([&] { transform.forward(samples, bins, scratch); }), HasSubstr("make_scratch"));
}

}  // namespace
}  // namespace sigmill::fft
