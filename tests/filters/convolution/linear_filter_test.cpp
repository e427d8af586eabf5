// Every algorithm against the definition and against OpenCV, on ordinary data.
#ifndef SIGMILL_WITHOUT_OPENCV
#include <opencv2/imgproc.hpp>
#endif

#include "reference.h"

namespace sigmill::test {
namespace {

/// A box, a separable kernel with no symmetry, or a general one, in turn. Its results stay near the data's scale.
Kernel some_kernel(std::size_t width, std::size_t height, std::size_t seed) {
  const auto taps = [&](std::size_t count) {
    std::vector<double> values = random_values<double>(count, seed + count);
    for (double& value : values) value /= std::sqrt(static_cast<double>(count));
    return values;
  };
  if (seed % 3 == 0) return box_kernel(width, height);
  if (seed % 3 == 1) return {{width, height, KernelShape::Form::separable}, taps(width), taps(height)};
  return {{width, height}, taps(width * height), {}};
}

template <class In>
void expect_definition(const Picture<In>& in, const Kernel& kernel, FilterRun run) {
  SCOPED_TRACE(testing::Message() << in.width << "x" << in.height << "x" << in.channels << " by " << kernel.shape.width
                                  << "x" << kernel.shape.height << ", form " << static_cast<int>(kernel.shape.form));
  const std::vector<double> expected = filter_by_definition(in, kernel, run.border);
  const double scale = std::is_integral_v<In> ? static_cast<double>(std::numeric_limits<In>::max()) : 1;
  for_each_way([&](LinearMethod method) {
    run.method = method;
    EXPECT_TRUE(agrees(run_filter<float>(in, kernel, run), expected, 4e-6 * scale));
    EXPECT_TRUE(agrees(run_filter<double>(in, kernel, run), expected, 2e-14 * scale));
  });
}

TEST(LinearFilter, SmallImagesFollowTheDefinitionEvenUnderLargerWindows) {
  std::mt19937_64 engine(1);
  const auto up_to = [&](int most) { return static_cast<std::size_t>(random_between(engine, 1, most)); };
  for (std::size_t seed = 0; seed < 72; ++seed) {
    const Kernel kernel = some_kernel(up_to(13), up_to(13), seed);
    expect_definition(random_picture<float>(seed + 1, up_to(14), up_to(4), seed), kernel,
                      {.border = static_cast<Border>(seed % 4)});
  }
}

TEST(LinearFilter, ImagesOfEveryTypeFollowTheDefinitionAcrossTiles) {
  for (std::size_t seed = 0; seed < 3; ++seed) {
    expect_definition(random_picture<std::uint8_t>(700, 9, 3, seed), some_kernel(5, 4, seed), {});
    expect_definition(random_picture<std::uint16_t>(40, 270, 1, seed), some_kernel(3, 6, seed), {});
    expect_definition(random_picture<double>(4200, 3, 1, seed), some_kernel(8, 3, seed), {});
  }
}

TEST(LinearFilter, SignalsFollowTheDefinitionAroundEveryBlockEdge) {
  std::size_t seed = 0;
  for (const std::size_t taps : {1, 2, 3, 16, 33, 257, 1100}) {
    for (const std::size_t frames : {1, 15, 129, 1000, 2500, 17000}) {
      if (++seed; taps * frames > 3'000'000) continue;
      expect_definition(random_picture<float>(frames, 1, 1 + seed % 3, seed), some_kernel(taps, 1, seed + seed / 6),
                        {.border = static_cast<Border>(seed % 4), .signal = true});
    }
  }
  expect_definition(random_picture<float>(2300, 1, 2, 0), box_kernel(1025, 1), {.signal = true});
}

#ifndef SIGMILL_WITHOUT_OPENCV
TEST(LinearFilter, AgreesWithOpenCvInFloatingPoint) {
  Picture<float> in = random_picture<float>(150, 70, 3, 5);
  const cv::Mat image(70, 150, CV_32FC3, in.samples.data());
  const auto expect_like = [&](const Kernel& kernel, const cv::Mat& theirs) {
    const std::vector<double> expected(theirs.ptr<float>(), theirs.ptr<float>() + in.samples.size());
    for_each_way([&](LinearMethod method) {
      EXPECT_TRUE(agrees(run_filter<float>(in, kernel, {.method = method}), expected, 5e-6));
    });
  };
  cv::Mat theirs;
  cv::GaussianBlur(image, theirs, {21, 41}, 2.5, 5);
  expect_like(gaussian_kernel(21, 41, 2.5, 5), theirs);
  cv::blur(image, theirs, {6, 31});
  expect_like(box_kernel(6, 31), theirs);
  Kernel general = some_kernel(4, 7, 2);
  cv::filter2D(image, theirs, -1, cv::Mat(7, 4, CV_64F, general.taps.data()));
  expect_like(general, theirs);
}
#endif

TEST(LinearFilter, GivesTheSameBytesOnAnyNumberOfThreads) {
  const Picture<float> in = random_picture<float>(2500, 150, 1, 6);
  const Kernel kernel = gaussian_kernel(9, 9, 2, 2);
  for (const LinearMethod method : kLinearMethods) {
    EXPECT_TRUE(run_filter<float>(in, kernel, {.method = method}) ==
                run_filter<float>(in, kernel, {.method = method, .executor = thread_executor(8)}));
  }
}

TEST(Kernel, IsSeparableOnlyIfItsRowsAreMultiplesOfOne) {
  const Kernel sobel = matrix_kernel({-1, 0, 1, -2, 0, 2, -1, 0, 1}, 3);
  EXPECT_EQ(sobel.shape.form, KernelShape::Form::separable);
  EXPECT_EQ(sobel.at(0, 1), -2);
  EXPECT_EQ(sobel.at(2, 2), 1);
  EXPECT_EQ(sobel.gain(), 0);
  EXPECT_EQ(matrix_kernel({1, 2, 2, 4.000001}, 2).shape.form, KernelShape::Form::general);
}

TEST(Kernel, ANarrowGaussianOfEvenSizeKeepsItsMiddleTaps) {
  EXPECT_THAT(gaussian_kernel(4, 1, 1e-3, 1).taps, testing::ElementsAre(0, 0.5, 0.5, 0));
}

TEST(Strategy, ShortKernelsRunDirectlyLongOnesByFftAndMeansBySums) {
  using enum KernelShape::Form;
  for_each_simd_level([] {
    const ImageSize image{2048, 2048};
    EXPECT_EQ(choose_strategy({{3, 1}}).algorithm, Algorithm::direct);
    EXPECT_EQ(choose_strategy({{1023, 1}}).algorithm, Algorithm::tile_fft);
    EXPECT_EQ(choose_strategy({{5, 5, separable}, image}).algorithm, Algorithm::direct);
    EXPECT_EQ(choose_strategy({{241, 241, separable}, image}).algorithm, Algorithm::separable_fft);
    EXPECT_EQ(choose_strategy({{3, 3}, image}).algorithm, Algorithm::direct);
    EXPECT_EQ(choose_strategy({{31, 31}, image}).algorithm, Algorithm::tile_fft);
    EXPECT_EQ(choose_strategy({{101, 101, box}, image}).algorithm, Algorithm::sums);
    EXPECT_TRUE(choose_strategy({.kernel = {1, 1, box}, .method = LinearMethod::fft}).by_fft());
  });
}

}  // namespace
}  // namespace sigmill::test
