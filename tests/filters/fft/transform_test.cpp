#include <sigmill/filters/fft.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "fftw_oracle.h"
#include "filters/core/buffer.h"

namespace sigmill {
namespace {

using test::ExactSignal;
using test::Sides;
using test::Signal;

/// The exact transform of some frames, and the error allowed: twice FFTW's in the same precision, or one epsilon.
template <class T>
struct Verdict {
  template <class Values>
  Verdict(const Values& values, Sides sides, int sign) : exact(test::by_fftw<long double>(values, sides, sign)) {
    const double theirs = test::relative_error(test::by_fftw<T>(values, sides, sign), exact);
    tolerance = std::max<double>(2 * theirs, std::numeric_limits<T>::epsilon());
    if (sign == FFTW_FORWARD) return;
    for (auto& value : exact) value /= static_cast<long double>(sides.size());
  }

  ExactSignal exact;
  double tolerance;
};

/// Adds the negative frequencies to each frame of bins.
template <class T>
Signal<T> with_conjugates(const Signal<T>& bins, Sides sides) {
  const std::size_t row_bins = sides.width / 2 + 1;
  Signal<T> whole;
  for (std::size_t row = 0; row < bins.size() / row_bins; ++row) {
    const std::size_t y = row % sides.height;
    const std::size_t mirror = row - y + (sides.height - y) % sides.height;
    for (std::size_t x = 0; x < sides.width; ++x) {
      whole.push_back(x < row_bins ? bins[row * row_bins + x] : conj(bins[mirror * row_bins + sides.width - x]));
    }
  }
  return whole;
}

/// Enough frames that the errors of short transforms are averages, and not luck.
std::size_t values_for(Sides sides) { return round_up(600, sides.size()); }

/// Forward out of place, and inverse in place.
template <class T>
void check_complex(Sides sides, const Executor& executor = {}) {
  SCOPED_TRACE(testing::Message() << sides.width << " x " << sides.height);
  const auto signal = test::random_signal<T>(values_for(sides), sides.size());
  const Verdict<T> forward(signal, sides, FFTW_FORWARD);
  const ExactSignal inverse = test::inverse_from_forward(forward.exact, sides);
  test::for_each_simd_level([&] {
    const Fft<T> fft(sides.width, sides.height);
    Signal<T> result(signal.size());
    fft.forward(signal, result, executor);
    EXPECT_LE(test::relative_error(result, forward.exact), forward.tolerance);
    result = signal;
    fft.inverse(result, result, executor);
    EXPECT_LE(test::relative_error(result, inverse), forward.tolerance);
  });
}

template <class T>
void check_real(Sides sides, const Executor& executor = {}) {
  SCOPED_TRACE(testing::Message() << sides.width << " x " << sides.height << ", real");
  const auto samples = test::random_values<T>(values_for(sides), sides.size());
  const auto bins = test::random_signal<T>(samples.size() / sides.width * (sides.width / 2 + 1), sides.size() + 1);
  const Verdict<T> forward(samples, sides, FFTW_FORWARD);
  Verdict<T> inverse(with_conjugates(bins, sides), sides, FFTW_BACKWARD);
  for (auto& value : inverse.exact) value.imag(0);  // These come from the parts that an inverse ignores.
  test::for_each_simd_level([&] {
    const RealFft<T> fft(sides.width, sides.height);
    FftScratch scratch;
    Signal<T> spectra(bins.size());
    fft.forward(samples, spectra, scratch, executor);
    EXPECT_LE(test::relative_error(with_conjugates(spectra, sides), forward.exact), forward.tolerance);
    std::vector<T> result(samples.size());
    fft.inverse(bins, result, scratch, executor);
    EXPECT_LE(test::relative_error(result, inverse.exact), inverse.tolerance);

    Signal<T> shared = bins;
    const std::span<T> as_samples(reinterpret_cast<T*>(shared.data()), samples.size());
    fft.inverse(shared, as_samples);
    EXPECT_TRUE(std::ranges::equal(as_samples, result));
    std::ranges::copy(samples, as_samples.begin());
    fft.forward(as_samples, shared);
    EXPECT_TRUE(shared == spectra);
  });
}

template <class T>
class Transforms : public testing::Test {};
using TransformTypes = testing::Types<float, double>;
TYPED_TEST_SUITE(Transforms, TransformTypes, );

TYPED_TEST(Transforms, ErrAtMostTwiceAsMuchAsFftwAtEveryLengthTo2048) {
  for (std::size_t size = 1; size <= 2048; size += test::kSlowed ? 1 + size / 50 : 1) check_complex<TypeParam>({size});
}

TYPED_TEST(Transforms, OfRealDataDoSoToo) {
  for (std::size_t size = 1; size <= 2048; size += test::exhaustive() ? 1 : 1 + size / 50)
    check_real<TypeParam>({size});
}

/// A result that starts on a cache line serves as the work space.
TYPED_TEST(Transforms, OfEveryPowerOfTwoDoSoAndIgnoreTheResultsAlignment) {
  for (std::size_t size = 16; size <= (test::kSlowed ? 1 << 14 : 1 << 17); size *= 2) {
    check_complex<TypeParam>({size});
    check_real<TypeParam>({size});
    const auto signal = test::random_signal<TypeParam>(size, 1);
    test::for_each_simd_level([&] {
      const Fft<TypeParam> fft(size);
      Buffer<TypeParam> memory(4 * size + 2);
      const std::span both(reinterpret_cast<std::complex<TypeParam>*>(memory.data()), 2 * size + 1);
      fft.forward(signal, both.first(size));
      fft.forward(signal, both.last(size));
      EXPECT_TRUE(std::ranges::equal(both.first(size), both.last(size))) << size;
    });
  }
}

TYPED_TEST(Transforms, OfLargeSmoothAndPrimeLengthsDoSoOnSeveralThreads) {
  std::vector<std::size_t> sizes = {4096, 8192, 10007, 16807, 19683, 44100, 48000, 61 * 1024, 65537, 78125, 1 << 18};
  if (test::exhaustive()) sizes.insert(sizes.end(), {100'003, 823'543, 1'000'000, 1'000'003, 1 << 20, 1 << 22});
  for (const std::size_t size : sizes) check_complex<TypeParam>({size}, test::thread_executor(3));
  for (const std::size_t size : {4096, 20014, 44100}) check_real<TypeParam>({size});
}

TYPED_TEST(Transforms, InTwoDimensionsDoSoAroundEveryVectorEdgeAndOnThreads) {
  for (const std::size_t width : {1, 2, 3, 4, 7, 8, 9, 15, 16, 17, 31, 33, 67}) {
    for (const std::size_t height : {2, 11, 16, 60, 67}) {
      check_complex<TypeParam>({width, height});
      check_real<TypeParam>({width, height});
    }
  }
  check_complex<TypeParam>({515, 270}, test::thread_executor(3));
  check_complex<TypeParam>({512, 512}, test::thread_executor(3));
  check_real<TypeParam>({1000, 134}, test::thread_executor(3));
}

/// Passes over rows against strips of columns: with one pass after the bands, with two, and with a height that has
/// none.
TYPED_TEST(Transforms, OfLargeMatricesIntoAnotherArrayMatchThoseInPlace) {
  using T = TypeParam;
  for (const Sides sides : {Sides{130, 2048}, {1001, 280}, {test::kSlowed ? 20'001U : 200'704U, 9}, {875, 1204}}) {
    SCOPED_TRACE(testing::Message() << sides.width << " x " << sides.height);
    const auto signal = test::random_signal<T>(sides.size(), 3);
    Signal<T> expected = signal;
    Fft<T>(sides.width, sides.height).forward(expected, expected);
    const auto differs_by = [](const Signal<T>& a, const Signal<T>& b) {
      return std::transform_reduce(
          a.begin(), a.end(), b.begin(), T{0}, [](T x, T y) { return std::max(x, y); },
          [](auto x, auto y) { return std::norm(x - y); });
    };
    const T tolerance = std::pow(T{20} * std::numeric_limits<T>::epsilon(), T{2});
    test::for_each_simd_level([&] {
      const Fft<T> fft(sides.width, sides.height);
      Signal<T> result(signal.size());
      fft.forward(signal, result, test::thread_executor(3));
      EXPECT_LE(differs_by(result, expected), tolerance * static_cast<T>(sides.size()));
      fft.inverse(expected, result);
      EXPECT_LE(differs_by(result, signal), tolerance);
    });
  }
}

TEST(Fft, GivesTheSameBytesOnAnyExecutor) {
  for (const std::size_t size : {3 * 44100, 100'003}) {
    const Fft<double> fft(size);
    const auto signal = test::random_signal<double>(size, 1);
    Signal<double> serial(size);
    Signal<double> parallel(size);
    fft.forward(signal, serial);
    fft.forward(signal, parallel, test::thread_executor(8));
    EXPECT_TRUE(serial == parallel);
  }
}

TEST(Fft, RefusesWrongSizesSpansAndOverlaps) {
  using testing::HasSubstr;
  EXPECT_THAT(test::error_of([] { Fft<float>(0); }), HasSubstr("not 0"));
  EXPECT_THAT(test::error_of([] { Fft<float>(4, 0); }), HasSubstr("not 4 x 0"));
  EXPECT_THAT(test::error_of([] { RealFft<float>(std::size_t{1} << 40); }), HasSubstr("1 to 2^31"));

  Signal<float> numbers(17);
  const std::span all(numbers);
  const std::vector<float> samples(8);
  EXPECT_THAT(test::error_of([&] { RealFft<float>(8).forward(samples, all.first(4)); }), HasSubstr("8 values into 4"));
  EXPECT_THAT(test::error_of([&] { Fft<float>(8).forward(all, all); }), HasSubstr("each frame of 8"));
  EXPECT_THAT(test::error_of([&] { Fft<float>(8).forward(all.first(8), all.subspan(7, 8)); }), HasSubstr("overlap"));
  EXPECT_THAT(test::error_of([&] { Fft<float>(8).inverse(all.subspan(1, 8), all.first(8)); }), HasSubstr("overlap"));
  EXPECT_EQ(test::error_of([&] { Fft<float>(8).forward(all.first(8), all.subspan(8, 8)); }), "no error");
}

TEST(NextFastSize, IsSmoothAndNoLargerThanAPowerOfTwo) {
  for (const std::size_t least : {1, 2, 11, 97, 1009, 1025, 44101, 1'000'003}) {
    std::size_t size = next_fast_size(least);
    EXPECT_GE(size, least);
    EXPECT_LT(size, least + least / 2 + 1);
    for (std::size_t common = 0; (common = std::gcd(size, 210)) > 1;) size /= common;
    EXPECT_EQ(size, 1);
  }
  EXPECT_EQ(next_fast_size(4096), 4096);
}

}  // namespace
}  // namespace sigmill
