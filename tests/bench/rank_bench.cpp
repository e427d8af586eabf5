// Selection against std::nth_element, and the median filter against cv::medianBlur, on one thread.
#include <algorithm>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "filters/rank/rank_filter.h"
#include "filters/rank/running_rank.h"
#include "filters/rank/select.h"
#include "tests/support/random.h"
#include "tests/support/shell.h"
#include "tests/support/versus.h"

namespace sigmill::test {
namespace {

/// Medians of many different inputs, so that no branch predictor learns one. std::nth_element reorders its input, so
/// each turn must give it a fresh copy, as a caller who keeps the data would.
template <class T>
Contestants select_benchmark(std::size_t count) {
  const std::size_t inputs = divide_up(200'000, count);
  const auto values = std::make_shared<std::vector<T>>(random_values<T>(count * inputs, 1));
  const auto copy = std::make_shared<std::vector<T>>(count);
  const auto medians = std::make_shared<std::vector<T>>(inputs);
  return {[=] {
            for (std::size_t i = 0; i < inputs; ++i) {
              (*medians)[i] = select_rank<T>({&(*values)[i * count], count}, count / 2);
            }
          },
          [=] {
            for (std::size_t i = 0; i < inputs; ++i) {
              std::copy_n(&(*values)[i * count], count, copy->data());
              std::nth_element(copy->data(), copy->data() + count / 2, copy->data() + count);
              (*medians)[i] = (*copy)[count / 2];
            }
          }};
}

constexpr int kPhotoSide = 2048;

/// A photograph (or without test data, the sample picture) enlarged, with noise of 3% of the range in all of T's bits.
template <class T>
cv::Mat_<T> noisy_photo() {
  const auto path = data_folder().empty() ? source_folder() / "samples/hills.png" : data_folder() / "photos/camera.png";
  cv::Mat photo;
  cv::imread(path.string(), cv::IMREAD_GRAYSCALE).convertTo(photo, CV_32F, 1.0 / 255);
  cv::resize(photo, photo, {kPhotoSide, kPhotoSide}, 0, 0, cv::INTER_CUBIC);
  cv::Mat noise(photo.size(), CV_32F);
  cv::RNG(2).fill(noise, cv::RNG::NORMAL, 0, 0.03);
  cv::Mat_<T> result;
  cv::Mat(photo + noise).convertTo(result, result.type(), std::is_integral_v<T> ? std::numeric_limits<T>::max() : 1);
  return result;
}

template <class T>
std::function<void()> our_median(std::size_t size, double percentile = 50, WindowShape shape = WindowShape::square) {
  return [size, filter = RankFilter<T>({size, size, shape, percentile}), in = noisy_photo<T>(),
          out = cv::Mat_<T>(kPhotoSide, kPhotoSide)]() mutable {
    const auto rows = pad_rows<T>({in[0], kPhotoSide, kPhotoSide}, size / 2, size / 2, Border::nearest);
    filter.filter_image(rows.view(), Border::nearest, {out[0], kPhotoSide, kPhotoSide});
  };
}

template <class T>
std::function<void()> opencv_median(int size) {
  return [size, in = noisy_photo<T>(), out = cv::Mat()]() mutable { cv::medianBlur(in, out, size); };
}

/// `targets` pairs a size with its ratio. Above size 5, OpenCV takes only the 8-bit image.
template <class T>
void add_image_benchmarks(const std::string& type, std::initializer_list<std::pair<int, double>> targets) {
  for (const auto& row : targets) {
    const int size = row.first;
    const bool same_depth = size <= 5 || sizeof(T) == 1;
    add_benchmark("median/" + type + "/" + std::to_string(size),
                  same_depth ? "cv::medianBlur" : "cv::medianBlur, 8-bit", row.second, [=] {
                    return Contestants{our_median<T>(size),
                                       same_depth ? opencv_median<T>(size) : opencv_median<std::uint8_t>(size)};
                  });
  }
  // Weiss's disk median takes about 1.4 times as long as this peer at radius 25, on 8 and 16 bits.
  for (const int size : {31, 51, 101}) {
    add_benchmark("disk median/" + type + "/" + std::to_string(size), "cv::medianBlur, 8-bit square", 1 / 1.4, [=] {
      return Contestants{our_median<T>(size, 50, WindowShape::disk), opencv_median<std::uint8_t>(size)};
    });
  }
  add_benchmark("median/" + type + ", large/513", "our size 101", 1.0 / 6,
                [] { return Contestants{our_median<T>(513), our_median<T>(101)}; });
}

template <class T>
void add_extreme_benchmarks(const std::string& type) {
  for (const bool highest : {false, true}) {
    for (const int size : {3, 5, 7, 15, 31, 101}) {
      const std::string name = (highest ? "maximum/" : "minimum/") + type + "/" + std::to_string(size);
      add_benchmark(name, highest ? "cv::dilate" : "cv::erode", 1.5, [=] {
        const auto peer = [=, in = noisy_photo<T>(), out = cv::Mat(),
                           box = cv::Mat(cv::Mat::ones(size, size, CV_8U))]() mutable {
          highest ? cv::dilate(in, out, box) : cv::erode(in, out, box);
        };
        return Contestants{our_median<T>(size, highest ? 100 : 0), peer};
      });
    }
  }
}

/// A second of 48 kHz stereo, against a window that is kept sorted in an array. rank_bench.sh times SciPy.
template <class T>
Contestants signal_benchmark(std::size_t size) {
  constexpr std::size_t kChannels = 2;
  const auto out = std::make_shared<std::vector<T>>(48'000 * kChannels);
  const auto in = std::make_shared<std::vector<T>>(random_values<T>(out->size() + size * kChannels, 3));
  const RunningRank<T> running({size});
  return {[=] { running.filter({in->data(), in->size() - kChannels}, kChannels, 0, *out); },
          [=] {
            std::vector<T> window(size);
            for (std::size_t channel = 0; channel < kChannels; ++channel) {
              for (std::size_t j = 0; j < size; ++j) window[j] = (*in)[channel + j * kChannels];
              std::ranges::sort(window);
              for (std::size_t i = channel; i < out->size(); i += kChannels) {
                (*out)[i] = window[size / 2];
                const T entering = (*in)[i + size * kChannels];
                window.erase(std::ranges::lower_bound(window, (*in)[i]));
                window.insert(std::ranges::lower_bound(window, entering), entering);
              }
            }
          }};
}

void add_rank_benchmarks() {
  for (const std::size_t count : {5, 25, 49, 100, 1000, 10'000}) {
    add_benchmark("select/short/" + std::to_string(count), "std::nth_element", 0,
                  [=] { return select_benchmark<float>(count); });
  }
  add_benchmark("select/10000000/f32", "std::nth_element", 8, [] { return select_benchmark<float>(10'000'000); });
  add_benchmark("select/10000000/f64", "std::nth_element", 0, [] { return select_benchmark<double>(10'000'000); });
  for (const std::size_t size : {5, 31, 101, 201, 301, 1001}) {
    const std::string name = std::to_string(size);
    add_benchmark("signal/u16/" + name, "a sorted array", 0, [=] { return signal_benchmark<std::uint16_t>(size); });
    add_benchmark("signal/f32/" + name, "a sorted array", 0, [=] { return signal_benchmark<float>(size); });
    add_benchmark("signal/f64/" + name, "a sorted array", 0, [=] { return signal_benchmark<double>(size); });
  }
  add_image_benchmarks<std::uint8_t>("u8", {{3, 1.5}, {5, 3}, {7, 12}, {15, 3}, {31, 1.5}, {101, 1.5}});
  add_image_benchmarks<std::uint16_t>("u16", {{3, 1.5}, {5, 3}, {7, 0.5}, {15, 0.5}, {31, 0.5}, {101, 0.5}});
  add_image_benchmarks<float>("f32", {{3, 1.5}, {5, 3}, {7, 0.25}, {15, 0.25}, {31, 0.25}, {101, 0.25}});
  add_extreme_benchmarks<std::uint8_t>("u8");
  add_extreme_benchmarks<std::uint16_t>("u16");
  add_extreme_benchmarks<float>("f32");
}

}  // namespace
}  // namespace sigmill::test

int main(int argc, char** argv) {
  cv::setNumThreads(1);
  sigmill::test::add_rank_benchmarks();
  return sigmill::test::run_benchmarks(argc, argv);
}
