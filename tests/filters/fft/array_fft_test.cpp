// Transforms over chosen axes against FFTW along each axis in turn, in every layout.
#include <sigmill/filters/array_fft.h>

#include <algorithm>
#include <limits>
#include <numeric>
#include <random>

#include "fftw_oracle.h"

namespace sigmill::test {
namespace {

using Sizes = std::vector<std::size_t>;

std::size_t elements_of(const Sizes& shape, std::size_t from_axis = 0) {
  return std::accumulate(shape.begin() + static_cast<std::ptrdiff_t>(from_axis), shape.end(), std::size_t{1},
                         std::multiplies{});
}

template <class Values>
ExactSignal along_each_axis(const Values& values, const Sizes& shape, const ArrayFftOptions& options) {
  ExactSignal array(values.begin(), values.end());
  for (const std::size_t axis : options.axes.value_or(Sizes{})) {
    const std::size_t points = shape[axis];
    const std::size_t step = elements_of(shape, axis + 1);
    const auto place = [&](std::size_t i) {
      return (i / points / step * points + i % points) * step + i / points % step;
    };
    ExactSignal lines(array.size());
    for (std::size_t i = 0; i < array.size(); ++i) lines[i] = array[place(i)];
    lines = by_fftw<long double>(lines, {points}, FFTW_FORWARD);
    const long double share = std::pow(static_cast<long double>(points), static_cast<int>(options.norm) / 2.0L);
    for (std::size_t i = 0; i < array.size(); ++i) array[place(i)] = lines[i] / share;
  }
  return array;
}

/// An array whose axes lie in any order, direction and spacing, or in C order for an even seed.
template <class T>
class Scattered {
 public:
  Scattered(const Sizes& shape, std::uint64_t seed) : strides_(shape.size()), places_(elements_of(shape)) {
    std::mt19937_64 engine(seed);
    const bool plain = seed % 2 == 0;
    Sizes order(shape.size());
    std::iota(order.rbegin(), order.rend(), 0);
    if (!plain) std::shuffle(order.begin(), order.end(), engine);
    std::ptrdiff_t extent = 1;
    for (const std::size_t axis : order) {
      if (!plain && engine() % 3 == 0) extent *= 2;
      const auto size = static_cast<std::ptrdiff_t>(shape[axis]);
      strides_[axis] = plain || engine() % 3 != 0 ? extent : -extent;
      if (strides_[axis] < 0) first_ += (size - 1) * extent;
      extent *= size;
      const std::size_t step = elements_of(shape, axis + 1);
      for (std::size_t i = 0; i < places_.size(); ++i)
        places_[i] += static_cast<std::ptrdiff_t>(i / step % shape[axis]) * strides_[axis];
    }
    memory_.resize(extent);
  }

  Strided<T> view() { return {&memory_[first_], strides_}; }

  void fill(const std::vector<T>& values) {
    for (std::size_t i = 0; i < places_.size(); ++i) memory_[first_ + places_[i]] = values[i];
  }

  std::vector<T> values() const {
    std::vector<T> values(places_.size());
    for (std::size_t i = 0; i < places_.size(); ++i) values[i] = memory_[first_ + places_[i]];
    return values;
  }

 private:
  std::vector<std::ptrdiff_t> strides_;
  std::vector<std::ptrdiff_t> places_;
  std::ptrdiff_t first_ = 0;
  std::vector<T> memory_;
};

template <class T>
void check_array(const Sizes& shape, const ArrayFftOptions& options, std::uint64_t seed) {
  SCOPED_TRACE(testing::PrintToString(shape) + " over " + testing::PrintToString(options.axes));
  constexpr double kTolerance = 4 * std::numeric_limits<T>::epsilon();
  const auto signal = random_signal<T>(elements_of(shape), seed);
  const auto samples = random_values<T>(signal.size(), seed);
  const ExactSignal spectrum = along_each_axis(signal, shape, options);
  const std::size_t halved = options.axes.value_or(Sizes{0}).back();
  ExactSignal half;
  for (std::size_t i = 0; const auto bin : along_each_axis(samples, shape, options)) {
    if (i++ / elements_of(shape, halved + 1) % shape[halved] <= shape[halved] / 2) half.push_back(bin);
  }
  for_each_simd_level([&] {
    const ArrayFft<T> fft(shape, options);
    Scattered<std::complex<T>> in(shape, seed);
    Scattered<std::complex<T>> out(shape, seed / 2);
    in.fill(signal);
    fft.forward(in.view(), out.view(), thread_executor(2));
    EXPECT_LE(relative_error(out.values(), spectrum), kTolerance);
    EXPECT_TRUE(in.values() == signal);
    fft.inverse(out.view(), out.view());
    EXPECT_LE(relative_error(out.values(), ExactSignal(signal.begin(), signal.end())), 2 * kTolerance);

    const RealArrayFft<T> real(shape, options);
    Scattered<T> points(shape, seed);
    Scattered<std::complex<T>> bins(real.spectrum_shape(), seed / 2);
    points.fill(samples);
    real.forward(points.view(), bins.view());
    const Signal<T> kept = bins.values();
    EXPECT_LE(relative_error(kept, half), kTolerance);
    points.fill(std::vector<T>(samples.size()));
    real.inverse(bins.view(), points.view(), thread_executor(2));
    EXPECT_LE(relative_error(points.values(), ExactSignal(samples.begin(), samples.end())), 2 * kTolerance);
    EXPECT_TRUE(bins.values() == kept);
  });
}

TEST(ArrayFft, EqualsATransformAlongEachAxisInAnyRankAndLayout) {
  constexpr std::size_t kSides[] = {1, 2, 3, 4, 5, 8, 9, 11, 16, 17, 32, 67};
  std::mt19937_64 engine(7);
  for (std::uint64_t seed = 0; seed < (kSlowed ? 60 : 300); ++seed) {
    Sizes shape(1 + seed % 5);
    do {
      std::ranges::generate(shape, [&] { return kSides[engine() % std::size(kSides)]; });
    } while (elements_of(shape) > 3000);
    Sizes axes(shape.size());
    std::iota(axes.begin(), axes.end(), 0);
    std::shuffle(axes.begin(), axes.end(), engine);
    axes.resize(1 + engine() % axes.size());
    (seed % 7 < 4 ? check_array<float> : check_array<double>)(shape, {axes, FftNorm(seed % 3)}, seed);
  }
}

TEST(ArrayFft, TakesVolumesLargerThanTheCache) {
  check_array<double>({3, 130, kSlowed ? 128U : 1024U}, {Sizes{0, 1, 2}}, 0);
}

TEST(ArrayFft, TakesPassesOverRowsOfEachRadix) {
  for (const std::size_t height : {64, 70, 72, 75, 98, 256}) check_array<double>({height, 64}, {Sizes{0, 1}}, 0);
  check_array<float>({160, 126}, {Sizes{0, 1}, FftNorm::ortho}, 0);
  check_array<float>({2, 30, 12, 32}, {Sizes{1, 2}, FftNorm::forward}, 0);
  check_array<double>({12, 3, 7, 32}, {Sizes{0, 3}}, 0);
}

TEST(ArrayFft, TakesPassesOverRowsThatStartBetweenVectors) {
  check_array<float>({kSlowed ? 8U : 280U, kSlowed ? 16'384U : 514U}, {Sizes{0, 1}}, 0);
  check_array<double>({490, 67}, {Sizes{1, 0}}, 0);
}

/// Frames share a kernel's call, in batches that depend on their length.
TEST(ArrayFft, TakesAnyNumberOfShortFrames) {
  for (const std::size_t points : {4, 8, 16, 32, 36, 64, 100, 128, 256, 400}) {
    for (const std::size_t frames : {2, 35}) {
      check_array<float>({frames, points}, {Sizes{1}, FftNorm(frames % 3)}, 0);
      check_array<double>({frames, points}, {Sizes{1}}, 0);
    }
  }
}

TEST(ArrayFft, TakesArraysThatOverlapInAnyWay) {
  const ArrayFft<double> fft({6, 8});
  const auto signal = random_signal<double>(48, 1);
  Signal<double> expected(48);
  fft.forward({signal.data()}, {expected.data()});
  for (const std::size_t to : {0, 19, 20, 21, 40}) {
    Signal<double> memory(90);
    std::ranges::copy(signal, &memory[20]);
    fft.forward({&memory[20]}, {&memory[to]});
    EXPECT_TRUE(std::equal(expected.begin(), expected.end(), &memory[to])) << to;
  }
}

TEST(ArrayFft, CopiesOverNoAxesAndLeavesAnEmptyArrayAlone) {
  const auto signal = random_signal<float>(6, 1);
  Signal<float> copy(6);
  ArrayFft<float>({2, 3}, {Sizes{}}).forward({signal.data()}, {copy.data()});
  EXPECT_TRUE(copy == signal);
  EXPECT_EQ(error_of([] { ArrayFft<float>({0, 3}, {Sizes{1}}).forward({}, {}); }), "no error");
}

TEST(ArrayFft, RefusesWrongAxesAndStrides) {
  using testing::HasSubstr;
  EXPECT_THAT(error_of([] { ArrayFft<float>({2, 3}, {Sizes{2}}); }), HasSubstr("has no axis 2"));
  EXPECT_THAT(error_of([] { ArrayFft<float>({2, 3}, {Sizes{1, 1}}); }), HasSubstr("listed twice"));
  EXPECT_THAT(error_of([] { ArrayFft<float>({2, 0}); }), HasSubstr("axis 1 has 0"));
  EXPECT_THAT(error_of([] { RealArrayFft<float>({2, 3}, {Sizes{}}); }), HasSubstr("needs an axis"));
  Signal<float> six(6);
  const ArrayFft<float> fft({2, 3});
  EXPECT_THAT(error_of([&] { fft.forward({six.data(), {1}}, {six.data()}); }), HasSubstr("cannot have 1 strides"));
  EXPECT_THAT(error_of([&] { fft.forward({}, {six.data()}); }), HasSubstr("no data"));
}

}  // namespace
}  // namespace sigmill::test
