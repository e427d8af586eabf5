// Finding a 64x64 patch in 2,048x2,048 pixels on one thread, against cv::matchTemplate and cv::minMaxLoc. Our time
// includes planning and the template's transform, as OpenCV's does.
#include <fmt/format.h>

#include <memory>
#include <opencv2/imgproc.hpp>

#include "filters/correlation/hit_picker.h"
#include "filters/correlation/scorer.h"
#include "tests/support/random.h"
#include "tests/support/versus.h"

namespace sigmill::test {
namespace {

constexpr std::size_t kSide = 2048;
constexpr std::size_t kPatch = 64;
constexpr std::size_t kWindows = kSide - kPatch + 1;
constexpr int kLeft = 1234;
constexpr int kTop = 777;

void expect_found(std::int64_t x, std::int64_t y) {
  if (x != kLeft || y != kTop) throw Error("the patch was not found");
}

/// In bands of one tile's height, as the stage does it.
void find_patch(const cv::Mat& image, const cv::Mat& patch, SampleType type) {
  SearchDesign design{.width = kPatch, .height = kPatch, .mix = {{0}}};
  design.fit(kWindows, kWindows, LinearMethod::automatic);
  std::vector<double> values;
  patch.reshape(1, 1).convertTo(values, CV_64F);
  const TemplateScorer scorer(design, std::move(values));
  std::vector<const void*> rows(kSide);
  for (int y = 0; y < image.rows; ++y) rows[y] = image.ptr(y);
  const Patch all{rows, type, kSide, 1, Border::zero, 0, kSide};
  HitPicker picker({.width = kWindows, .across = kPatch, .down = kPatch, .top = 1});
  for (std::size_t y = 0; y < kWindows; y += design.tile_height) {
    const std::size_t high = std::min(design.tile_height, kWindows - y);
    Buffer<Score> scores(kWindows * high);
    scorer.score(all.crop(0, y, kSide, high + kPatch - 1), {scores.data(), kWindows, high});
    picker.take(scores);
  }
  const TemplateHit hit = picker.finish().at(0);
  expect_found(hit.x, hit.y);
}

template <class T>
void bench_find() {
  add_benchmark(fmt::format("find 64x64/{}", name_of(sample_type_of<T>())), "OpenCV", 3, [] {
    const cv::Mat image = cv::Mat(random_values<T>(kSide * kSide, 1), true).reshape(1, kSide);
    const cv::Mat patch = image(cv::Rect(kLeft, kTop, kPatch, kPatch)).clone();
    return Contestants{[=] { find_patch(image, patch, sample_type_of<T>()); },
                       [=, scores = cv::Mat()]() mutable {
                         cv::matchTemplate(image, patch, scores, cv::TM_CCOEFF_NORMED);
                         cv::Point best;
                         cv::minMaxLoc(scores, nullptr, nullptr, nullptr, &best);
                         expect_found(best.x, best.y);
                       }};
  });
}

}  // namespace
}  // namespace sigmill::test

int main(int argc, char** argv) {
  using namespace sigmill::test;
  cv::setNumThreads(1);
  bench_find<std::uint8_t>();
  bench_find<float>();
  return run_benchmarks(argc, argv);
}
