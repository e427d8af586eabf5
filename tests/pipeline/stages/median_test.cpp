// The median stage through the engine: images against OpenCV, signals against sorting each window.
#include <algorithm>

#include "opencv_item.h"

namespace sigmill::test {
namespace {

StageResult median(const std::string& options, const Item& input, std::size_t threads = 2) {
  return run_stage(*find_stage("median"), options, input, threads);
}

void expect_median_blur(const Item& image, int depth, int size, const std::string& options = "") {
  cv::Mat theirs;
  cv::medianBlur(matrix_of(image, depth), theirs, size);
  const StageResult ours = median("size=" + std::to_string(size) + " " + options, image);
  EXPECT_EQ(ours.layout, image.layout);
  EXPECT_EQ(largest_difference(ours, theirs), 0) << "size " << size;
}

TEST(MedianStage, EqualsOpenCvOnEachDepth) {
  for (const char* method : {"method=auto", "method=select"}) {
    expect_median_blur(random_image<std::uint8_t>(45, 30, 3), CV_8U, 9, method);
    expect_median_blur(random_image<std::uint8_t>(6, 5, 1), CV_8U, 15, method);
    expect_median_blur(random_image<std::uint16_t>(70, 40, 1), CV_16U, 5, method);
    expect_median_blur(random_image<float>(9000, 20, 1), CV_32F, 3, method);
  }
}

TEST(MedianStage, EqualsOpenCvOnPhotos) {
  SKIP_WITHOUT_DATA();
  for (const char* name : kPhotos) {
    SCOPED_TRACE(name);
    const Item photo = read_item(data_folder() / "photos" / name);
    expect_median_blur(photo, CV_8U, 3);
    if (photo.layout.channels == 1) expect_median_blur(photo, CV_8U, 7);
  }
}

TEST(MedianStage, AChunkedSignalEqualsTheWholeOnAnyNumberOfThreads) {
  constexpr std::int64_t kSize = 6;
  const std::vector<double> values = random_values<double>(kChunkBytes / sizeof(double) + 100, 1);
  const auto length = static_cast<std::int64_t>(values.size());
  std::vector<double> expected;
  for (std::int64_t i = 0; i < length; ++i) {
    double window[kSize];
    for (std::int64_t j = 0; j < kSize; ++j)
      window[j] = values[std::clamp<std::int64_t>(i + j - kSize / 2, 0, length - 1)];
    std::ranges::sort(window);
    expected.push_back(window[kSize / 2]);
  }
  for (const std::size_t threads : {1, 2, 8}) {
    EXPECT_TRUE(median("size=6", array_item(values, {}, 5 * threads * threads), threads).values() == expected);
  }
}

TEST(MedianStage, ATrailingWindowUsesOnlyTheSamplesSoFar) {
  EXPECT_THAT(median("size=3 align=trailing", array_item<float>({1, 9, 2, 3, 8}, {}, 2)).values(),
              testing::ElementsAre(1, 9, 2, 3, 3));
}

}  // namespace
}  // namespace sigmill::test
