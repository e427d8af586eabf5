// Selection against std::nth_element, and the median filter against cv::medianBlur, on one thread.
#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "filters/rank/rank_filter.h"
#include "filters/rank/select.h"
#include "tests/support/race.h"
#include "tests/support/random.h"

namespace sigmill::test {
namespace {

/// Medians of many different inputs, so that no branch predictor learns one. std::nth_element reorders its input, so
/// each turn must give it a fresh copy, as a caller who keeps the data would.
template <class T>
Contestants select_race(std::size_t count) {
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

template <class T>
Contestants image_race(int size) {
  constexpr int kSide = 512;
  const auto in = std::make_shared<std::vector<T>>(random_values<T>(std::size_t{kSide} * kSide, 2));
  const auto out = std::make_shared<std::vector<T>>(in->size());
  const RankFilter<T> filter({static_cast<std::size_t>(size), static_cast<std::size_t>(size)});
  return {[=] {
            const auto rows = pad_rows<T>({in->data(), kSide, kSide}, size / 2, size / 2, Border::nearest);
            filter.filter_image(rows.view(), Border::nearest, {out->data(), kSide, kSide});
          },
          [=] { cv::medianBlur(cv::Mat_<T>(kSide, kSide, in->data()), cv::Mat_<T>(kSide, kSide, out->data()), size); }};
}

/// A second of 48 kHz stereo.
Contestants signal_race(std::size_t size) {
  constexpr std::size_t kChannels = 2;
  const auto out = std::make_shared<std::vector<float>>(48'000 * kChannels);
  const auto in = std::make_shared<std::vector<float>>(random_values<float>(out->size() + (size - 1) * kChannels, 3));
  const RankFilter<float> filter({size});
  return {[=] { filter.filter_signal(*in, kChannels, 0, *out); },
          [=] {
            std::vector<float> window(size);
            for (std::size_t i = 0; i < out->size(); ++i) {
              for (std::size_t j = 0; j < size; ++j) window[j] = (*in)[i + j * kChannels];
              std::nth_element(window.data(), window.data() + size / 2, window.data() + size);
              (*out)[i] = window[size / 2];
            }
          }};
}

void add_rank_races() {
  for (const std::size_t count : {5, 25, 49, 100, 1000, 10'000}) {
    add_race("select/short/" + std::to_string(count), "std::nth_element", 0, [=] { return select_race<float>(count); });
  }
  add_race("select/10000000/f32", "std::nth_element", 8, [] { return select_race<float>(10'000'000); });
  add_race("select/10000000/f64", "std::nth_element", 0, [] { return select_race<double>(10'000'000); });
  for (const std::size_t size : {5, 31, 101}) {
    add_race("median/signal/" + std::to_string(size), "std::nth_element", 0, [=] { return signal_race(size); });
  }
  for (const int size : {3, 5, 7, 15}) {
    add_race("median/u8/" + std::to_string(size), "cv::medianBlur", 0, [=] { return image_race<std::uint8_t>(size); });
  }
  for (const int size : {3, 5}) {
    add_race("median/f32/" + std::to_string(size), "cv::medianBlur", 0, [=] { return image_race<float>(size); });
  }
}

}  // namespace
}  // namespace sigmill::test

int main(int argc, char** argv) {
  cv::setNumThreads(1);
  sigmill::test::add_rank_races();
  return sigmill::test::run_races(argc, argv);
}
