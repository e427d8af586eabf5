// Linear filters on one thread: images against OpenCV, and the FFT against our direct sums near their crossover.
// Both sides take and give pixels of one depth, under windows of one size.
#include <fmt/format.h>
#include <sigmill/filters/convolution.h>

#include <cmath>
#include <memory>
#include <opencv2/imgproc.hpp>

#include "filters/convolution/linear_filter.h"
#include "tests/support/random.h"
#include "tests/support/versus.h"

namespace sigmill::test {
namespace {

constexpr std::size_t kSide = 2048;

using OpenCvCall = std::function<void(const cv::Mat& in, cv::Mat& out)>;

/// Floats lie between 1 and 3, as in a picture with no true black.
template <class In>
std::shared_ptr<std::vector<In>> make_pixels() {
  auto pixels = std::make_shared<std::vector<In>>(random_values<In>(kSide * kSide, 1));
  if constexpr (std::is_floating_point_v<In>) {
    for (In& value : *pixels) value += 2;
  }
  return pixels;
}

template <class In>
std::function<void()> our_image_filter(const ImageFilter& filter) {
  return [filter, in = make_pixels<In>(), out = std::make_shared<std::vector<In>>(kSide * kSide)] {
    filter.apply(ImageView<const In>{in->data(), kSide, kSide}, ImageView<In>{out->data(), kSide, kSide});
  };
}

std::function<void()> our_signal_filter(const Kernel& kernel, LinearMethod method) {
  const FilterDesign design{.work = {.kernel = kernel.shape, .channels = 2, .method = method},
                            .rules = {.error_scale = 1}};
  constexpr std::size_t kFrames = 1 << 18;
  return [filter = std::make_shared<LinearFilter>(design, std::vector{kernel}),
          in = random_values<float>(2 * (kFrames + kernel.shape.width - 1), 1),
          out = std::make_shared<Buffer<float>>(2 * kFrames)] { filter->apply<float>(in, *out); };
}

template <class In>
void bench_opencv(const std::string& name, double target, const ImageFilter& ours, const OpenCvCall& theirs) {
  add_benchmark(fmt::format("{}/{}", name, name_of(sample_type_of<In>())), "OpenCV", target, [=] {
    return Contestants{our_image_filter<In>(ours), [theirs, in = make_pixels<In>(), out = cv::Mat()]() mutable {
                         theirs(cv::Mat(kSide, kSide, cv::DataType<In>::type, in->data()), out);
                       }};
  });
}

/// The window is the one that OpenCV chooses: 3 sigma to each side for 8 bits, else 4.
template <class In>
void bench_gaussian(double sigma, double target) {
  const auto size = static_cast<std::size_t>(sigma * (sizeof(In) == 1 ? 6 : 8) + 1);
  bench_opencv<In>(fmt::format("gaussian sigma {}", sigma), target, ImageFilter::gaussian(size, size, sigma, sigma),
                   [=](const cv::Mat& in, cv::Mat& out) { cv::GaussianBlur(in, out, {}, sigma); });
}

void add_gaussian_benchmarks() {
  constexpr double kTargets[][4] = {
      {1, 1, 2, 1.5}, {3, 1.5, 3, 2.5}, {10, 3, 8, 7}, {30, 15, 30, 25}, {100, 50, 100, 40}};
  for (const auto& [sigma, u8, u16, f32] : kTargets) {
    bench_gaussian<std::uint8_t>(sigma, u8);
    bench_gaussian<std::uint16_t>(sigma, u16);
    bench_gaussian<float>(sigma, f32);
  }
}

void add_mean_benchmarks() {
  for (const int size : {5, 31, 101}) {
    const std::string name = fmt::format("mean {}", size);
    const ImageFilter ours = ImageFilter::mean(size, size);
    const auto theirs = [=](const cv::Mat& in, cv::Mat& out) { cv::blur(in, out, {size, size}); };
    bench_opencv<std::uint8_t>(name, 1.5, ours, theirs);
    bench_opencv<std::uint16_t>(name, 1.5, ours, theirs);
    bench_opencv<float>(name, 1.5, ours, theirs);
    // Between stages a mean stays unrounded.
    add_benchmark(name + ", u16 to float", "OpenCV", 0, [=] {
      const auto in = make_pixels<std::uint16_t>();
      return Contestants{[ours, in, out = std::make_shared<std::vector<float>>(kSide * kSide)] {
                           ours.apply(ImageView<const std::uint16_t>{in->data(), kSide, kSide},
                                      ImageView<float>{out->data(), kSide, kSide});
                         },
                         [=, out = cv::Mat()]() mutable {
                           cv::boxFilter(cv::Mat(kSide, kSide, CV_16U, in->data()), out, CV_32F, {size, size});
                         }};
    });
  }
}

ImageFilter random_filter(std::size_t size, ConvolutionMethod method) {
  const std::vector<double> taps = random_values<double>(size * size, 2);
  return ImageFilter::convolution({taps.data(), size, size}, {.method = method});
}

void add_matrix_benchmarks() {
  for (const int size : {5, 15, 63, 255}) {
    cv::Mat taps;
    cv::Mat(random_values<double>(static_cast<std::size_t>(size) * size, 2), true)
        .reshape(1, size)
        .convertTo(taps, CV_32F);
    bench_opencv<float>(fmt::format("convolve {}", size), size == 5 ? 1.5 : 4,
                        random_filter(size, ConvolutionMethod::automatic),
                        [=](const cv::Mat& in, cv::Mat& out) { cv::filter2D(in, out, -1, taps); });
  }
}

/// The constants of the cost model in strategy.cpp come from these.
void add_crossover_benchmarks() {
  const auto versus = [](const std::string& name, auto make) {
    add_benchmark("FFT, " + name, "our direct sum", 0, [=] {
      return Contestants{our_image_filter<float>(make(ConvolutionMethod::fft)),
                         our_image_filter<float>(make(ConvolutionMethod::direct))};
    });
  };
  for (const std::size_t size : {33, 65, 129}) {
    add_benchmark(fmt::format("FFT, stereo, {} taps", size), "our direct sum", 0, [=] {
      const Kernel kernel = matrix_kernel(random_values<double>(size, 2), size);
      return Contestants{our_signal_filter(kernel, LinearMethod::fft), our_signal_filter(kernel, LinearMethod::direct)};
    });
    versus(fmt::format("separable, size {}", size),
           [=](ConvolutionMethod method) { return ImageFilter::gaussian(size, size, 9, 9, {.method = method}); });
  }
  for (const std::size_t size : {7, 11, 15}) {
    versus(fmt::format("2-D, size {}", size), [=](ConvolutionMethod method) { return random_filter(size, method); });
  }
}

}  // namespace
}  // namespace sigmill::test

int main(int argc, char** argv) {
  using namespace sigmill::test;
  cv::setNumThreads(1);
  add_gaussian_benchmarks();
  add_mean_benchmarks();
  add_matrix_benchmarks();
  add_crossover_benchmarks();
  return run_benchmarks(argc, argv);
}
