#include "filters/rank/rank_filter.h"

#ifndef SIGMILL_WITHOUT_OPENCV
#include <opencv2/imgproc.hpp>
#endif

#include "filters/rank/running_rank.h"
#include "rank_oracle.h"

namespace sigmill::test {
namespace {

using testing::HasSubstr;

template <class T>
std::vector<T> filtered_image(ImageView<const T> image, const RankWindow& window, Border border, RankMethod method,
                              const Executor& executor = {}) {
  std::vector<T> out(image.width * image.height * image.channels);
  const PaddedRows<T> rows = pad_rows<T>(image, window.above(), window.below(), border);
  RankFilter<T>(window, method)
      .filter_image(rows.view(), border, {out.data(), image.width, image.height, image.channels}, executor);
  return out;
}

template <class T>
std::vector<T> filtered_signal(ImageView<const T> signal, const RankWindow& window, Border border, RankMethod method) {
  const ImageView<const T> frames = {signal.data, 1, signal.width, signal.channels};
  const PaddedRows<T> padded = pad_rows<T>(frames, window.left(), window.right(), border);
  std::vector<T> in;
  for (const T* frame : padded.pointers) in.insert(in.end(), frame, frame + signal.channels);
  std::vector<T> out(signal.width * signal.channels);
  RunningRank<T>(window, method).filter(in, signal.channels, window.trailing ? window.left() : 0, out);
  return out;
}

template <class T>
void expect_filter_equals_sort(ImageView<const T> data, const RankWindow& window, Border border, bool signal) {
  const std::vector<T> expected = filter_by_sorting(data, window, border);
  for_each_simd_level([&] {
    for (const RankMethod method : {RankMethod::automatic, RankMethod::select}) {
      const auto actual = signal ? filtered_signal(data, window, border, method)  //
                                 : filtered_image(data, window, border, method);
      EXPECT_TRUE(same_bytes(actual, expected))
          << window.width << "x" << window.height << " on " << data.width << "x" << data.height;
    }
  });
}

/// Each texture meets each border and NaN policy; the rest is drawn at random.
template <class T>
void expect_random_cases_equal_sort(bool signal) {
  std::mt19937_64 engine(sizeof(T));
  const auto up_to = [&](std::int64_t most) { return static_cast<std::size_t>(random_between(engine, 1, most)); };
  const double percentiles[] = {50, 50, 0, 100, 12.5, 90};
  for (int trial = 0; trial < kTextures * 4 * 3; ++trial) {
    SCOPED_TRACE(trial);
    const RankWindow window = {.width = signal ? up_to(up_to(120)) : up_to(10),
                               .height = signal ? 1 : up_to(10),
                               .shape = WindowShape(engine() % 2),
                               .percentile = percentiles[engine() % std::size(percentiles)],
                               .nan = NanPolicy(trial % 3),
                               .trailing = signal && engine() % 2 == 0};
    ImageView<const T> data = {nullptr, up_to(signal ? 150 : 36), signal ? 1 : up_to(8), up_to(up_to(5))};
    const auto values = textured_values<T>(Texture(trial % kTextures), data.width * data.height * data.channels, trial);
    data.data = values.data();
    expect_filter_equals_sort(data, window, Border(trial % 4), signal);
  }
}

template <class T>
class RankFilterOf : public testing::Test {};
using FilterTypes = testing::Types<std::uint8_t, std::uint16_t, float, double>;
TYPED_TEST_SUITE(RankFilterOf, FilterTypes, );

TYPED_TEST(RankFilterOf, ImagesEqualASortOfEachWindow) { expect_random_cases_equal_sort<TypeParam>(false); }
TYPED_TEST(RankFilterOf, SignalsEqualASortOfEachWindow) { expect_random_cases_equal_sort<TypeParam>(true); }

TYPED_TEST(RankFilterOf, ExtremesEqualASortAroundEveryVectorBlockAndPassEdge) {
  constexpr std::size_t kLanes = kAlignment / sizeof(TypeParam);
  const std::pair<std::size_t, std::size_t> windows[] = {{1, 1}, {2, 3},  {3, 2},  {5, 5},  {6, 4},  {4, 6},
                                                         {7, 7}, {11, 1}, {21, 2}, {1, 23}, {81, 1}, {150, 2}};
  int trial = 0;
  for (const auto& [width, height] : windows) {
    for (const std::size_t samples : {kLanes - 1, kLanes, kLanes + 3, 2 * kLanes + 1}) {
      SCOPED_TRACE(++trial);
      const std::size_t channels = trial % 5 == 0 ? 3 : 1;
      const std::size_t rows = height > 5 && trial % 2 == 0 ? 75 : 4;
      ImageView<const TypeParam> data = {nullptr, divide_up(samples, channels), rows, channels};
      const auto values = textured_values<TypeParam>(Texture(trial % kTextures), data.width * rows * channels, trial);
      data.data = values.data();
      const RankWindow window{width, height, WindowShape::square, trial % 3 == 0 ? 0.0 : 100.0, NanPolicy(trial % 3)};
      const auto border = Border((trial + trial / 4) % 4);
      const auto expected = filter_by_sorting(data, window, border);
      for_each_simd_level(
          [&] { EXPECT_TRUE(same_bytes(filtered_image(data, window, border, RankMethod::automatic), expected)); });
    }
  }
}

TYPED_TEST(RankFilterOf, WindowsMayBeFarLargerThanTheData) {
  const auto values = random_values<TypeParam>(6, 1);
  for (int border = 0; border < 4; ++border) {
    expect_filter_equals_sort<TypeParam>({values.data(), 1, 1}, {1, 1}, Border(border), false);
    expect_filter_equals_sort<TypeParam>({values.data(), 1, 1}, {3, 3}, Border(border), false);
    expect_filter_equals_sort<TypeParam>({values.data(), 3, 2}, {kMaxRankSide, 2}, Border(border), false);
    expect_filter_equals_sort<TypeParam>({values.data(), 3, 1, 2}, {10'000}, Border(border), true);
  }
}

TEST(RankFilter, EightBitWindowsMayHoldMoreThan65535Values) {
  const auto values = random_values<std::uint8_t>(6, 2);
  for (const std::size_t size : {257, 513}) {
    expect_filter_equals_sort<std::uint8_t>({values.data(), 3, 2}, {size, size}, Border::mirror, false);
  }
}

TEST(RankFilter, TilesJoinWithoutSeams) {
  auto values = random_values<float>(std::size_t{515} * 34, 3);
  values[255] = values[2048] = values[515 * 32 + 300] = NAN;
  expect_filter_equals_sort<float>({values.data(), 515, 34}, {4, 3}, Border::reflect, false);
  expect_filter_equals_sort<float>({values.data(), 4099, 1, 2}, {5}, Border::mirror, true);
  expect_filter_equals_sort<float>({values.data(), 2100, 1}, {.width = 2060, .trailing = true}, Border::zero, true);
}

#ifndef SIGMILL_WITHOUT_OPENCV
TEST(RankFilter, EqualsOpenCvOnAnyExecutor) {
  constexpr int kWidth = 300;
  constexpr int kHeight = 70;
  const auto expect_equal = [&]<class T>(int size, int channels) {
    auto values = random_values<T>(std::size_t{kWidth} * kHeight * channels, size);
    std::vector<T> expected(values.size());
    const int type = CV_MAKETYPE(cv::DataType<T>::depth, channels);
    cv::medianBlur(cv::Mat(kHeight, kWidth, type, values.data()), cv::Mat(kHeight, kWidth, type, expected.data()),
                   size);
    const ImageView<const T> image = {values.data(), kWidth, kHeight, std::size_t(channels)};
    const RankWindow window = {std::size_t(size), std::size_t(size)};
    for (const int threads : {1, 8}) {
      const auto actual =
          filtered_image(image, window, Border::nearest, RankMethod::automatic, thread_executor(threads));
      EXPECT_TRUE(same_bytes(actual, expected)) << "size " << size;
    }
  };
  for (const int size : {3, 5}) {
    expect_equal.operator()<std::uint8_t>(size, 3);
    expect_equal.operator()<std::uint16_t>(size, 4);
    expect_equal.operator()<float>(size, 1);
  }
  for (const int size : {7, 15, 31}) expect_equal.operator()<std::uint8_t>(size, 1);
}
#endif

TEST(RankFilter, MemoryDoesNotGrowWithAreaTimesWidth) {
  const RankFilter<float> filter({101, 101});
  EXPECT_LT(filter.scratch_bytes(1'000'000, 1'000'000), std::size_t{128} << 20);  // 32 workers.
  const RankFilter<float> largest({kMaxRankSide, kMaxRankSide});
  EXPECT_LT(largest.scratch_bytes(1'000'000, 1'000'000), 5 * kMaxRankSide * kMaxRankSide * sizeof(float));
}

TEST(RankFilter, RefusesWhatItCannotDo) {
  const auto error_for = [](const RankWindow& window) { return error_of([&] { return RankFilter<float>(window); }); };
  EXPECT_THAT(error_for({3, kMaxRankSide + 1}), HasSubstr("limit of 8191"));
  EXPECT_THAT(error_for({0}), HasSubstr("at least 1"));
  EXPECT_THAT(error_for({.percentile = NAN}), HasSubstr("0 to 100"));
  std::vector<float> samples(4);
  EXPECT_THAT(error_of([&] { RunningRank<float>({3}).filter(samples, 1, 0, samples); }), HasSubstr("before and"));
}

std::string picture_of_disk(std::size_t width, std::size_t height) {
  std::string picture;
  for (const WindowRun run : RankWindow{width, height, WindowShape::disk}.runs()) {
    picture += std::string(width, '.').replace(run.first, run.length, run.length, '#') + " ";
  }
  return picture;
}

TEST(RankWindow, OddDisksHoldThePixelsWithinTheirRadius) {
  for (int radius = 0; radius < 30; ++radius) {
    std::string expected;
    for (int y = -radius; y <= radius; ++y, expected += ' ') {
      for (int x = -radius; x <= radius; ++x) expected += x * x + y * y <= radius * radius ? '#' : '.';
    }
    EXPECT_EQ(picture_of_disk(2 * radius + 1, 2 * radius + 1), expected);
  }
}

TEST(RankWindow, EvenDisksAndEllipsesReachEverySide) {
  EXPECT_EQ(picture_of_disk(2, 2), "## ## ");
  EXPECT_EQ(picture_of_disk(4, 4), ".##. #### #### .##. ");
  EXPECT_EQ(picture_of_disk(7, 5), "...#... .#####. ####### .#####. ...#... ");
  EXPECT_EQ(picture_of_disk(4, 3), ".##. #### .##. ");
  EXPECT_EQ(picture_of_disk(1, 3), "# # # ");
}

}  // namespace
}  // namespace sigmill::test
