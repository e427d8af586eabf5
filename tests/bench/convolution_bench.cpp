// Linear filters on one thread: images against OpenCV, and the FFT against our direct sums near their crossover.
// Ours give unrounded floats, as they do between stages; OpenCV's give the image's own type.
#include <fmt/core.h>

#include <cmath>
#include <memory>
#include <opencv2/imgproc.hpp>

#include "filters/convolution/linear_filter.h"
#include "tests/support/race.h"
#include "tests/support/random.h"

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
std::function<void()> our_image_filter(const Kernel& kernel, LinearMethod method) {
  const KernelShape shape = kernel.shape;
  const FilterDesign design{.work = {.kernel = shape, .image = ImageSize{kSide, kSide}, .method = method},
                            .rules = {.integer_bits = std::is_integral_v<In> ? std::numeric_limits<In>::digits : 0,
                                      .error_scale = std::is_integral_v<In> ? std::numeric_limits<In>::max() : 0.0},
                            .border = Border::mirror,
                            .left = shape.width / 2};
  return [filter = std::make_shared<LinearFilter>(design, std::vector{kernel}), in = make_pixels<In>(), shape,
          out = std::make_shared<Buffer<float>>(kSide * kSide)] {
    const auto rows =
        pad_rows(ImageView<const In>{in->data(), kSide, kSide}, shape.height / 2, shape.height / 2, Border::mirror);
    filter->apply(rows.view(), ImageView<float>{out->data(), kSide, kSide});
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
void race_opencv(const std::string& name, const Kernel& kernel, const OpenCvCall& theirs) {
  add_race(fmt::format("{}/{}", name, name_of(sample_type_of<In>())), "OpenCV", 0, [=] {
    return Contestants{our_image_filter<In>(kernel, LinearMethod::automatic),
                       [theirs, in = make_pixels<In>(), out = cv::Mat()]() mutable {
                         theirs(cv::Mat(kSide, kSide, cv::DataType<In>::type, in->data()), out);
                       }};
  });
}

template <class In>
void add_blur_races() {
  for (const double sigma : {1, 3, 10, 30}) {
    const auto size = static_cast<std::size_t>(sigma * (sizeof(In) == 1 ? 6 : 8) + 1);
    race_opencv<In>(fmt::format("gaussian sigma {}", sigma), gaussian_kernel(size, size, sigma, sigma),
                    [=](const cv::Mat& in, cv::Mat& out) { cv::GaussianBlur(in, out, {}, sigma); });
  }
  for (const int size : {5, 31, 101}) {
    race_opencv<In>(fmt::format("mean {}", size), box_kernel(size, size),
                    [=](const cv::Mat& in, cv::Mat& out) { cv::blur(in, out, {size, size}); });
  }
}

Kernel random_kernel(std::size_t width, std::size_t height) {
  return matrix_kernel(random_values<double>(width * height, 2), width);
}

void add_matrix_races() {
  for (const int size : {5, 15, 63, 255}) {
    const Kernel kernel = random_kernel(size, size);
    cv::Mat taps;
    cv::Mat(kernel.taps).reshape(1, size).convertTo(taps, CV_32F);
    race_opencv<float>(fmt::format("convolve {}", size), kernel,
                       [=](const cv::Mat& in, cv::Mat& out) { cv::filter2D(in, out, -1, taps); });
  }
}

/// The constants of the cost model in strategy.cpp come from these.
void add_crossover_races() {
  const auto race = [](const std::string& name, const Kernel& kernel, auto ours) {
    add_race("FFT, " + name, "our direct sum", 0,
             [=] { return Contestants{ours(kernel, LinearMethod::fft), ours(kernel, LinearMethod::direct)}; });
  };
  for (const std::size_t size : {33, 65, 129}) {
    race(fmt::format("stereo, {} taps", size), random_kernel(size, 1), our_signal_filter);
    race(fmt::format("separable, size {}", size), gaussian_kernel(size, size, 9, 9), our_image_filter<float>);
  }
  for (const std::size_t size : {7, 11, 15}) {
    race(fmt::format("2-D, size {}", size), random_kernel(size, size), our_image_filter<float>);
  }
}

}  // namespace
}  // namespace sigmill::test

int main(int argc, char** argv) {
  using namespace sigmill::test;
  cv::setNumThreads(1);
  add_blur_races<std::uint8_t>();
  add_blur_races<std::uint16_t>();
  add_blur_races<float>();
  add_matrix_races();
  add_crossover_races();
  return run_races(argc, argv);
}
