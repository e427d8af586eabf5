#include "filters/fft/convolver.h"

#include <limits>

#include "fftw_oracle.h"
#include "filters/fft/lane_convolver.h"

namespace sigmill::fft {
namespace {

using test::ExactSignal;
using test::Signal;

template <class T>
constexpr double kConvolutionTolerance = 4 * std::numeric_limits<T>::epsilon();

template <class T>
SplitBuffer<T> to_split(const Signal<T>& signal) {
  SplitBuffer<T> split(signal.size());
  for (std::size_t i = 0; i < signal.size(); ++i) {
    split.re()[i] = signal[i].real();
    split.im()[i] = signal[i].imag();
  }
  return split;
}

template <class T>
Signal<T> to_signal(const SplitBuffer<T>& split) {
  Signal<T> signal(split.size());
  for (std::size_t i = 0; i < signal.size(); ++i) signal[i] = {split.re()[i], split.im()[i]};
  return signal;
}

template <class Plan, class T>
SplitBuffer<T> spectrum_of(const Plan& plan, const Signal<T>& kernel) {
  const SplitBuffer<T> taps = to_split(kernel);
  return plan.spectrum({taps.re(), taps.size()}, {taps.im(), taps.size()});
}

/// The definition, for sequences whose points lie `lanes` apart.
template <class T>
ExactSignal convolve_by_definition(const Signal<T>& x, const Signal<T>& kernel, std::size_t lanes = 1) {
  ExactSignal sums(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t k = 0; k < kernel.size(); ++k) {
      sums[i] +=
          std::complex<long double>(kernel[k]) * std::complex<long double>(x[(i + x.size() - k * lanes) % x.size()]);
    }
  }
  return sums;
}

template <class T>
ExactSignal convolve_by_fftw(const Signal<T>& x, const Signal<T>& kernel) {
  ExactSignal product = test::by_fftw<long double>(x, {x.size()}, FFTW_FORWARD);
  const ExactSignal spectrum = test::by_fftw<long double>(kernel, {x.size()}, FFTW_FORWARD);
  for (std::size_t k = 0; k < x.size(); ++k) product[k] *= spectrum[k] / static_cast<long double>(x.size());
  return test::by_fftw<long double>(product, {x.size()}, FFTW_BACKWARD);
}

template <class T>
class Convolvers : public testing::Test {};
using ConvolverTypes = testing::Types<float, double>;
TYPED_TEST_SUITE(Convolvers, ConvolverTypes, );

TYPED_TEST(Convolvers, AgreeWithFftwAtEverySize) {
  using T = TypeParam;
  std::vector<std::size_t> sizes = {3, 35, 48, 320, 768, 1280, 1792, 44100, 256 * 105};
  for (std::size_t size = 1; size <= 1 << 17; size *= 2) sizes.push_back(size);
  for (const std::size_t size : sizes) {
    const auto signal = test::random_signal<T>(size, size);
    const auto kernel = test::random_signal<T>(size, size + 1);
    const ExactSignal exact = convolve_by_fftw(signal, kernel);
    test::for_each_simd_level([&] {
      const Convolver<T> convolver(size);
      SplitBuffer<T> x = to_split(signal);
      convolver.convolve(x.re(), x.im(), spectrum_of(convolver, kernel));
      EXPECT_LT(test::relative_error(to_signal(x), exact), kConvolutionTolerance<T>) << size;
    });
  }
}

TYPED_TEST(Convolvers, SumProductsBeforeOneInverse) {
  using T = TypeParam;
  for (const std::size_t size : {8, 64, 512, 16384}) {
    const Signal<T> signals[] = {test::random_signal<T>(size, 1), test::random_signal<T>(size, 2)};
    const Signal<T> kernels[] = {test::random_signal<T>(3, 3), test::random_signal<T>(7, 4)};
    ExactSignal exact = convolve_by_definition(signals[0], kernels[0]);
    const ExactSignal second = convolve_by_definition(signals[1], kernels[1]);
    for (std::size_t i = 0; i < size; ++i) exact[i] += second[i];
    test::for_each_simd_level([&] {
      const Convolver<T> convolver(size);
      SplitBuffer<T> sum(size);
      sum.zero();
      SplitBuffer<T> x = to_split(signals[0]);
      convolver.forward(x.re(), x.im());
      convolver.multiply_accumulate(x.re(), x.im(), spectrum_of(convolver, kernels[0]), sum.re(), sum.im());
      x = to_split(signals[1]);
      convolver.forward_accumulate(x.re(), x.im(), spectrum_of(convolver, kernels[1]), sum.re(), sum.im());
      convolver.inverse(sum.re(), sum.im());
      EXPECT_LT(test::relative_error(to_signal(sum), exact), kConvolutionTolerance<T>) << size;
    });
  }
}

TYPED_TEST(Convolvers, KeepLanesApart) {
  using T = TypeParam;
  test::for_each_simd_level([] {
    for (const std::size_t size : {1, 2, 3, 4, 5, 7, 8, 16, 30, 32, 64, 98, 128, 315, 512, 2048}) {
      const LaneConvolver<T> convolver(size);
      const auto signal = test::random_signal<T>(size * convolver.lanes(), size);
      const auto kernel = test::random_signal<T>(std::min<std::size_t>(size, 5), 5);
      const std::size_t lanes = convolver.lanes();
      Buffer<T> points(2 * signal.size());
      const Split<T> x{points.data(), points.data() + lanes};
      for (std::size_t i = 0; i < signal.size(); ++i) x.set(2 * i - i % lanes, signal[i]);
      convolver.convolve(points.data(), spectrum_of(convolver, kernel));
      Signal<T> result;
      for (std::size_t i = 0; i < signal.size(); ++i)
        result.emplace_back(x.re[2 * i - i % lanes], x.im[2 * i - i % lanes]);
      EXPECT_LT(test::relative_error(result, convolve_by_definition(signal, kernel, lanes)), kConvolutionTolerance<T>)
          << size;
    }
  });
}

TYPED_TEST(Convolvers, FilterATileWhereTheKernelFits) {
  using T = TypeParam;
  constexpr std::size_t kWidth = 32, kHeight = 16, kKernelWidth = 5, kKernelHeight = 3;
  const auto tile = test::random_signal<T>(kWidth * kHeight, 6);
  const auto taps = test::random_values<T>(kKernelWidth * kKernelHeight, 7);
  test::for_each_simd_level([&] {
    const TileConvolver<T> convolver(kWidth, kHeight);
    SplitBuffer<T> split = to_split(tile);
    convolver.convolve(split.re(), split.im(), convolver.spectrum(taps, kKernelWidth));
    const Signal<T> result = to_signal(split);
    for (std::size_t y = kKernelHeight - 1; y < kHeight; ++y) {
      for (std::size_t x = kKernelWidth - 1; x < kWidth; ++x) {
        std::complex<T> sum;
        for (std::size_t k = 0; k < taps.size(); ++k) {
          sum += taps[k] * tile[(y - k / kKernelWidth) * kWidth + x - k % kKernelWidth];
        }
        ASSERT_LT(std::abs(result[y * kWidth + x] - sum), 10 * kConvolutionTolerance<T>) << x << ", " << y;
      }
    }
  });
}

TEST(Convolver, RefusesSizesAndKernelsThatDoNotFit) {
  using testing::HasSubstr;
  const std::vector<float> taps(9);
  EXPECT_THAT(test::error_of([] { Convolver<float>(0); }), HasSubstr("not 0"));
  EXPECT_THAT(test::error_of([] { LaneConvolver<float>(22); }), HasSubstr("not 22"));
  EXPECT_THAT(test::error_of([&] { Convolver<float>(8).spectrum(taps); }), HasSubstr("9 taps"));
  EXPECT_THAT(test::error_of([&] { TileConvolver<float>(8, 8).spectrum(taps, 9); }), HasSubstr("no wider"));
}

TEST(Convolver, CostsMorePerPointAsItGrows) {
  for (std::size_t size = 1024; size < 1 << 24; size *= 2) {
    EXPECT_GT(Convolver<float>::cost(2 * size), 2 * Convolver<float>::cost(size));
    EXPECT_GT(LaneConvolver<float>::cost(2 * size), 2 * LaneConvolver<float>::cost(size));
  }
}

}  // namespace
}  // namespace sigmill::fft
